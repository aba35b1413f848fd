"""A scenario's series, read and laid on one calendar."""

import json
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any, cast
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from battery.arrays import Floats
from battery.turbine import generic_power_curve, power_share
from markets import readers, synthetic
from markets.calendar import Calendar, anniversary, local_time_s
from markets.errors import InputError
from markets.forecasts.issued import Issues
from markets.lifetime import stretch
from markets.series import TimeSeries, format_time
from markets.sources import Quantity, Source
from sim.scenario.schema import Scenario
from sim.scenario.tables import SYNTHETIC, Wind

MOST_HISTORY_DAYS = 730
MOST_INTERVALS = 12_000_000
USUAL_CUT_OUT_SHARE = 0.03
STEPS_S = tuple(60 * minutes for minutes in (5, 6, 10, 12, 15, 20, 30, 60))


@dataclass(frozen=True, eq=False)
class Inputs:
    """The calendar starts with at least a day of history, in which values may be NaN. None is after that."""

    calendar: Calendar
    first_day: int
    day_ahead: Floats
    real_time: Floats | None
    wind_mw: Floats
    capacity_price: Floats
    """Per MW-day, for each day."""
    forecasts: dict[str, Issues] = field(default_factory=dict)
    currency: str | None = None
    is_synthetic: bool = False
    filled_intervals: int = 0
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for values in self.arrays.values():
            values.flags.writeable = False

    @property
    def arrays(self) -> dict[str, Floats]:
        names = ("day_ahead", "real_time", "wind_mw", "capacity_price")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @property
    def first(self) -> int:
        """The first interval that is simulated."""
        return self.calendar.day_starts[self.first_day]

    @property
    def settlement_price(self) -> Floats:
        return self.day_ahead if self.real_time is None else self.real_time


def inputs_key(scenario: Scenario) -> str:
    """The keys that `read_inputs` looks at. Scenarios on the same files that agree on them share inputs."""
    tables = scenario.model_dump(
        mode="json", include={"timezone", "start", "end", "step_minutes", "wind", "lifetime"}
    )
    tables["market"] = scenario.market.model_dump(
        mode="json", include={"day_ahead", "real_time", "capacity", "currency"}
    )
    tables["forecasts"] = {
        name: each.model_dump(mode="json") for name, each in _forecast_files(scenario).items()
    }
    resampled = scenario.lifetime is not None and scenario.lifetime.order == "resample"
    tables["seed"] = scenario.seed if resampled or SYNTHETIC in _sources(scenario).values() else None
    return json.dumps(tables, sort_keys=True)


def read_inputs(scenario: Scenario) -> Inputs:
    if scenario.start and scenario.end and scenario.step_minutes:
        _check_size((scenario.end - scenario.start).days, 60 * scenario.step_minutes)
    sources, notices = _sources(scenario), []
    series = _read_series(scenario, sources)
    timezone = scenario.timezone or series["day_ahead"].timezone
    if timezone is None:
        timezone = "UTC"
        notices.append("No timezone is set, so market days are UTC days")
    start, end = _period(scenario, [series[name] for name in series if sources[name] != SYNTHETIC], timezone)
    earliest = _whole_days(series["day_ahead"], timezone)[0]
    first_day = min(max((start - earliest).days, 1), MOST_HISTORY_DAYS)
    finest_s = min(each.step_s for name, each in series.items() if name != "wind")
    step_s = 60 * (scenario.step_minutes or 0) or max(
        (s for s in STEPS_S if finest_s % s == 0), default=STEPS_S[0]
    )
    calendar = Calendar(timezone, start - timedelta(first_day), first_day + (end - start).days + 1, step_s)
    _check_size(max(calendar.days, 366 * scenario.lifetime.years if scenario.lifetime else 0), step_s)

    span_s = local_time_s(start, timezone), local_time_s(end + timedelta(1), timezone)
    values, filled = {"wind": np.zeros(calendar.intervals)}, 0
    for name, whole in series.items():
        fill = getattr(sources[name], "fill", None)
        covered = whole.cover(*span_s, fill, series["day_ahead"] if name == "real_time" else None)
        notices += covered.notices
        filled += covered.filled
        if name == "wind" and scenario.wind:
            notices += _cut_out_notices(scenario.wind, covered.values)
            whole, covered = (replace(s, values=_wind_mw(scenario.wind, s.values)) for s in (whole, covered))
        history = _history(whole, calendar, first_day, bridge=name != "real_time")
        values[name] = np.concatenate(
            [history, covered.resample(span_s[0], step_s, calendar.intervals - len(history))]
        )

    capacity_price, capacity_labels = _capacity_prices(scenario, calendar, first_day)
    forecasts, forecast_labels = _read_forecasts(scenario, timezone)
    labels = [capacity_labels, *forecast_labels]
    inputs = Inputs(
        calendar,
        first_day,
        values["day_ahead"],
        values.get("real_time"),
        values["wind"],
        capacity_price,
        forecasts,
        _currency(scenario, [*(vars(each) for each in series.values()), *labels]),
        SYNTHETIC in sources.values(),
        filled,
        (*notices, *(notice for each in labels for notice in each.get("notices", ()))),
    )
    return over_lifetime(inputs, scenario)


def _sources(scenario: Scenario) -> dict[str, Source | str]:
    market, wind = scenario.market, scenario.wind
    given = {
        "day_ahead": market.day_ahead,
        "real_time": market.real_time,
        "wind": wind and (wind.speed or wind.power),
    }
    return {name: cast(Source | str, source) for name, source in given.items() if source is not None}


def _wind_quantity(scenario: Scenario) -> tuple[Quantity, float | None]:
    wind = scenario.wind
    return "power" if wind and wind.power else "speed", wind.capacity_mw if wind else None


def _read_series(scenario: Scenario, sources: dict[str, Source | str]) -> dict[str, TimeSeries]:
    series: dict[str, TimeSeries] = {}
    zone = scenario.timezone
    for name, source in sources.items():
        if isinstance(source, Source):
            quantity, capacity_mw = _wind_quantity(scenario) if name == "wind" else ("price", None)
            series[name] = readers.read_series(source, quantity, zone, capacity_mw)
            zone = zone or series[name].timezone
    years = [day.year for each in series.values() for day in _whole_days(each, "UTC")]
    years += [day.year for day in (scenario.start, scenario.end) if day]
    for name in (name for name in sources if name not in series):
        # A year on each side gives forecasters a past, and covers any zone's days.
        kind = cast(synthetic.Kind, "speed" if name == "wind" else name)
        first, last = min(years, default=synthetic.YEAR), max(years, default=synthetic.YEAR)
        series[name] = synthetic.synthetic_series(kind, first - 1, last + 1, scenario.seed)
    return {name: series[name] for name in sources}


def _whole_days(series: TimeSeries, timezone: str) -> tuple[date, date]:
    """The first and last whole day between the first value and the last."""
    known = np.flatnonzero(~np.isnan(series.values))
    ends_s = (
        series.start_s + series.step_s * (known[[0, -1]] + [0, 1]) if len(known) else [series.start_s] * 2
    )
    first = datetime.fromtimestamp(int(ends_s[0]) - 1, ZoneInfo(timezone)).date() + timedelta(1)
    return first, datetime.fromtimestamp(int(ends_s[1]), ZoneInfo(timezone)).date() - timedelta(1)


def _period(scenario: Scenario, real: list[TimeSeries], timezone: str) -> tuple[date, date]:
    if not real:
        year = getattr(scenario.start or scenario.end, "year", synthetic.YEAR)
        return scenario.start or date(year, 1, 1), scenario.end or date(year, 12, 31)
    firsts, lasts = zip(*(_whole_days(each, timezone) for each in real), strict=True)
    start, end = scenario.start or max(firsts), scenario.end or min(lasts)
    if start > end:
        spans = "; ".join(
            f"{s.name} runs from {format_time(s.start_s)} to {format_time(s.end_s)}" for s in real
        )
        asked = "".join(
            f", with {key} = {day}" for key in ("start", "end") if (day := getattr(scenario, key))
        )
        raise InputError(f"the series do not overlap for a whole day in {timezone}{asked}: {spans}")
    return start, end


def _check_size(days: int, step_s: int) -> None:
    if (count := days * 86400 // step_s) > MOST_INTERVALS:
        raise InputError(
            f"the run has {count:,} intervals, over the limit of {MOST_INTERVALS:,}; "
            "shorten it or set a longer step_minutes"
        )


def _power_curve(wind: Wind) -> tuple[Floats, Floats]:
    if wind.power_curve is None:
        return generic_power_curve()
    speeds, shares = np.array(wind.power_curve).T
    return speeds, shares


def _cut_out_notices(wind: Wind, values: Floats) -> list[str]:
    """A curve that ends at rated speed, or speeds in the wrong unit, would stop the farm unnoticed."""
    cut_out_ms = wind.cut_out_ms or _power_curve(wind)[0][-1]
    share = float((values * wind.speed_factor > cut_out_ms).mean())
    if wind.power is not None or share <= USUAL_CUT_OUT_SHARE:
        return []
    return [
        f"The farm is stopped for {share:.0%} of the time by speeds above {cut_out_ms:g} m/s; "
        "check their unit, and wind.cut_out_ms"
    ]


def _wind_mw(wind: Wind, values: Floats) -> Floats:
    if wind.power is not None:
        return np.maximum(values, 0) * wind.kept_share
    share = power_share(values * wind.speed_factor, _power_curve(wind), wind.cut_out_ms)
    return share * wind.capacity_mw * wind.kept_share


def _history(series: TimeSeries, calendar: Calendar, first_day: int, bridge: bool) -> Floats:
    """The days before the run, which only forecasters see. `bridge` interpolates across their gaps."""
    history = np.full(calendar.day_starts[first_day], np.nan)
    skipped = max(-((calendar.start_s - series.start_s) // calendar.step_s), 0)
    if skipped < len(history):
        start_s = calendar.start_s + skipped * calendar.step_s
        history[skipped:] = series.resample(start_s, calendar.step_s, len(history) - skipped)
    return pd.Series(history).interpolate().to_numpy() if bridge else history


def _capacity_prices(scenario: Scenario, calendar: Calendar, first_day: int) -> tuple[Floats, dict[str, Any]]:
    given = scenario.market.capacity
    if not isinstance(given, Source):
        return np.full(calendar.days, given or 0.0), {}
    read = readers.read_capacity_prices(given, calendar.timezone)
    prices = read.reindex([calendar.date(day) for day in range(calendar.days)]).to_numpy(float, copy=True)
    prices[:first_day] = 0.0
    if np.isnan(prices).any():
        missing = calendar.date(int(np.isnan(prices).argmax()))
        raise InputError(
            f"{read.attrs['name']} has no capacity price for {missing}; its prices run from {read.index[0]} "
            f"to {read.index[-1]}. Change start and end, or give market.capacity as a number."
        )
    return prices, read.attrs


def _currency(scenario: Scenario, labels: list[dict[str, Any]]) -> str | None:
    named = {each["currency"]: each["name"] for each in labels if each.get("currency")}
    if len(named) > 1 and scenario.market.currency is None:
        listed = " and ".join(f"{name} is in {currency}" for currency, name in named.items())
        raise InputError(f"{listed}. Convert one of them, or set market.currency if they are the same money.")
    return scenario.market.currency or next(iter(named), None)


def _forecast_files(scenario: Scenario) -> dict[str, Source]:
    chosen = {"price": scenario.policy.forecast, "wind": scenario.policy.wind_forecaster}
    return {
        name: each.file for name, each in chosen.items() if each.file and (name == "price" or scenario.wind)
    }


def _read_forecasts(scenario: Scenario, timezone: str) -> tuple[dict[str, Issues], list[dict[str, Any]]]:
    found, labels = {}, []
    for name, source in _forecast_files(scenario).items():
        quantity, capacity_mw = _wind_quantity(scenario) if name == "wind" else ("price", None)
        table = readers.read_forecast(source, quantity, timezone, capacity_mw)
        if table.empty:
            raise InputError(f"{table.attrs['name']} holds no forecast")
        labels.append(table.attrs)
        step_s, table = table.attrs["step_s"], table.sort_values(["time_s", "issued_s"])
        values = table["value"].to_numpy(float)
        values = _wind_mw(scenario.wind, values) if name == "wind" and scenario.wind else values
        found[name] = Issues(table["time_s"].to_numpy(), table["issued_s"].to_numpy(), values, int(step_s))
    return found, labels


def over_lifetime(inputs: Inputs, scenario: Scenario) -> Inputs:
    if scenario.lifetime is None:
        return inputs
    if inputs.forecasts:
        raise InputError("forecasts from a file have their own dates, so they cannot be used with [lifetime]")
    calendar, days, intervals, growth = stretch(
        inputs.calendar, inputs.first_day, scenario.lifetime, scenario.seed
    )
    data, notices = inputs.calendar, inputs.notices
    unused_from = anniversary(data.date(inputs.first_day), data.whole_years_from(inputs.first_day))
    if unused_from < data.date(data.days):
        notices += (f"[lifetime] takes whole years of data, so the days from {unused_from} on are not used",)
    return replace(
        inputs,
        notices=notices,
        calendar=calendar,
        day_ahead=inputs.day_ahead[intervals] * growth[calendar.day_of],
        real_time=None if inputs.real_time is None else inputs.real_time[intervals] * growth[calendar.day_of],
        wind_mw=inputs.wind_mw[intervals],
        capacity_price=inputs.capacity_price[days] * growth,
    )
