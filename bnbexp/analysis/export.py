"""This module holds tables as CSV and as display text. Names stay text in both."""

import math
from collections.abc import Mapping

import pandas as pd

from bnbexp.analysis.wording import Shown, number_text
from bnbexp.formats.csv_out import csv_text


def csv_of(table: pd.DataFrame) -> str:
    """A number that is only a bound has its sign in a column of its own."""
    for name in [name for name in table if Shown in map(type, table[name])]:
        given = [cell if isinstance(cell, Shown) else Shown(math.nan) for cell in table[name]]
        table = table.assign(**{name: [cell.number for cell in given]})
        if any(cell.sign for cell in given):
            signs = [cell.sign.strip() for cell in given]
            table.insert(table.columns.get_loc(name) + 1, f"{name} is", signs)
    cells = table.astype(object).where(table.notna(), None)
    return csv_text(list(table.columns), cells.itertuples(index=False))


def ratio_text(ratio: float, like: float | None = None) -> str:
    """Write a ratio with two decimals, or with fewer if it is large and more if it is small."""
    like = ratio if like is None else like
    if not 0 < like < math.inf or math.isnan(ratio):
        return number_text(ratio)
    decimals = 0 if like >= 100 else 1 if like >= 10 else max(2, 1 - math.floor(math.log10(like)))
    return f"{ratio:,.{decimals}f}"


def interval_text(ratio: float, low: float, high: float) -> str:
    """Leave out the interval if it is too narrow to show, or if there is only one instance."""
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
    """Return the header and the rows, rounded for reading."""
    columns = [_cells(column) for _, column in table.items()]
    header = [column.replace("_", " ") for column in table.columns]
    return [header, *map(list, zip(*columns, strict=True))]


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [
        pd.api.types.is_numeric_dtype(column) or bool({Shown, int} & set(map(type, column)))
        for _, column in table.items()
    ]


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
