"""Tables as CSV and as display text. Names stay text in both."""

from typing import Any

import pandas as pd

from bnbexp.analysis.summary_table import short
from bnbexp.formats.csv_out import csv_text


def csv_of(table: pd.DataFrame) -> str:
    cells = table.astype(object).where(table.notna(), None)
    return csv_text(list(table.columns), cells.itertuples(index=False))


def with_intervals(table: pd.DataFrame) -> pd.DataFrame:
    """For reading, the columns `X ratio`, `X from` and `X to` become one."""
    for name in [column.removesuffix(" from") for column in table if column.endswith(" from")]:
        ratio, low, high = (
            table[f"{name} {part}"].map(short).astype(str) for part in ("ratio", "from", "to")
        )
        text = ratio + " [" + low + ", " + high + "]"
        table = table.assign(**{f"{name} ratio": text.where(table[f"{name} ratio"].notna(), "-")})
        table = table.drop(columns=[f"{name} from", f"{name} to"])
        table = table.rename(columns={f"{name} ratio": f"ratio of {name} [95% interval]"})
    return table


def shown(table: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, rounded for reading."""
    return [
        [column.replace("_", " ") for column in table.columns],
        *([_cell(c) for c in row] for row in table.itertuples(index=False)),
    ]


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return short(value)
    return f"{value:,}" if type(value) is int else str(value)
