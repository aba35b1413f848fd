"""Readers that take users' files as they come."""

from pathlib import Path

import numpy as np
import pandas as pd

from markets.series import TimeSeries
from markets.sources import Quantity, Source

__all__ = ["read_series", "read_text"]


def read_text(path: Path) -> str:
    """The text of a file."""
    return Path(path).read_text(encoding="utf-8-sig")


def read_series(
    source: Source, quantity: Quantity, timezone: str | None = None, capacity_mw: float | None = None
) -> TimeSeries:
    """A table of stamps with offsets and values in currency/MWh, m/s or MW."""
    frame = pd.read_csv(source.path, index_col=0) if source.data is None else pd.DataFrame(source.data)
    column = source.column or frame.columns[0]
    times_s = pd.to_datetime(frame.index, utc=True).as_unit("s").asi8
    known = frame[column].notna().to_numpy()
    step_s, times_s = int(np.diff(times_s).min()), times_s[known]
    values = np.full((times_s[-1] - times_s[0]) // step_s + 1, np.nan)
    values[(times_s - times_s[0]) // step_s] = frame[column].to_numpy(float)[known]
    return TimeSeries(int(times_s[0]), step_s, values, f"{source.path or 'data'}, column {column}")
