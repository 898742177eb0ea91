"""Tables as CSV and as display text. Names stay text in both."""

import math
from collections.abc import Mapping

import pandas as pd

from bnbexp.formats.csv_out import csv_text


def csv_of(table: pd.DataFrame) -> str:
    cells = table.astype(object).where(table.notna(), None)
    return csv_text(list(table.columns), cells.itertuples(index=False))


def number_text(number: float) -> str:
    """Three significant digits, zeros too, so that a column looks even."""
    if math.isnan(number):
        return "-"
    return f"{number:,.0f}" if abs(number) >= 99.95 or number == 0 else f"{number:#.3g}"


def ratio_text(ratio: float, like: float | None = None) -> str:
    """With two decimals; fewer for a large ratio, and more for a small one."""
    like = ratio if like is None else like
    if not 0 < like < math.inf or math.isnan(ratio):
        return number_text(ratio)
    decimals = 0 if like >= 100 else 1 if like >= 10 else max(2, 1 - math.floor(math.log10(like)))
    return f"{ratio:,.{decimals}f}"


def interval_text(ratio: float, low: float, high: float) -> str:
    """Without the interval if it is too narrow to show, or there is only one instance."""
    ends = ratio_text(low, ratio), ratio_text(high, ratio)
    return ratio_text(ratio) + f" [{ends[0]}, {ends[1]}]" * (ends[0] != ends[1])


def with_intervals(table: pd.DataFrame, headings: Mapping[str, str] | None = None) -> pd.DataFrame:
    """For reading, the columns `X ratio`, `X from` and `X to` become one."""
    usual = {}
    for name in [column.removesuffix(" from") for column in table if column.endswith(" from")]:
        ratio, *ends = (f"{name} {part}" for part in ("ratio", "from", "to"))
        texts = [interval_text(*row) for row in table[[ratio, *ends]].to_numpy(float)]
        table = table.assign(**{ratio: texts}).drop(columns=ends)
        usual[ratio] = f"ratio of {name} [95% interval]"
    return table.rename(columns=usual | dict(headings or {}))


def shown(table: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, rounded for reading."""
    columns = [_cells(column) for _, column in table.items()]
    header = [column.replace("_", " ") for column in table.columns]
    return [header, *map(list, zip(*columns, strict=True))]


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]


def _cells(column: pd.Series) -> list[str]:
    values = column.tolist()
    are_counts = all(x.is_integer() for x in values if isinstance(x, float) and not math.isnan(x))
    return [
        f"{value:,.0f}"
        if type(value) is int or (are_counts and isinstance(value, float) and value.is_integer())
        else number_text(value)
        if isinstance(value, float)
        else str(value)
        for value in values
    ]
