"""Builds the pandas tables, so that an empty one has the same columns as a full one."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from mgsizer.case.timeseries import Floats

SITE = ""  # in place of a technology's name, over the columns that belong to the whole site


def table(rows: Mapping[Any, Mapping[str, Any]], columns: Sequence[str], index_name: str) -> pd.DataFrame:
    """One row for each key. What a row leaves out is NaN."""
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name=index_name), columns=list(columns))


def step_table(columns: Mapping[tuple[str, str], Floats], time: Any) -> pd.DataFrame:
    """One row for each step, with columns named (technology, quantity)."""
    frame = pd.DataFrame(dict(columns), index=pd.DatetimeIndex(time, name="time"), dtype=float)
    return frame.rename_axis(columns=["technology", "quantity"])
