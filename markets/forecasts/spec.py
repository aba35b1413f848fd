"""The choice of a forecaster."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from markets.sources import Source
from markets.spec import Spec

ORACLES = ("actual", "noisy")


class Forecast(Spec):
    """A forecaster. A bare name, or a file as any series is given, stands for the whole table."""

    name: Literal["actual", "persistence", "lear", "autoregressive", "noisy", "file"] = "actual"
    """`"actual"` is the truth and `"noisy"` the truth plus error: both are oracles. `"persistence"` repeats
    the last day. `"lear"` is a lasso model of prices, and `"autoregressive"` a simple model for wind."""
    rmse: float | None = Field(None, ge=0)
    """The error of `"noisy"`, per MWh or in MW. Left out, it is a fifth of the series' mean size."""
    correlation_hours: float = Field(6.0, ge=0)
    """The time over which the error of `"noisy"` loses all but 1/e of its correlation."""
    file: Source | None = None
    """Your own forecasts, with a column that says when each was issued. Wind forecasts are of the same
    quantity, speed or power, as the wind input."""

    @model_validator(mode="before")
    @classmethod
    def _accept_bare(cls, value: Any) -> Any:
        if isinstance(value, str) and not Path(value).suffix and not Path(value).is_dir():
            return {"name": value}
        if not isinstance(value, dict | cls) or (isinstance(value, dict) and {"path", "data"} & set(value)):
            return {"name": "file", "file": value}
        if isinstance(value, dict) and value.get("file") is not None:
            return {"name": "file", **value}
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.name == "file") != (self.file is not None):
            raise ValueError('the forecaster "file" and the key file go together')
        if self.rmse is not None and self.name != "noisy":
            raise ValueError(f'rmse is only for the forecaster "noisy", not {self.name!r}')
        return self

    def for_wind(self) -> "Forecast":
        """The wind forecaster that goes with this price forecaster, if none is chosen."""
        if self.name in ("lear", "file"):
            return Forecast(name="autoregressive")
        return Forecast(name=self.name, correlation_hours=self.correlation_hours)
