"""Reading each of a scenario's series."""

import json
from dataclasses import replace
from datetime import timedelta
from typing import Any, cast

import numpy as np
import pandas as pd

from battery.arrays import Floats
from markets import readers, synthetic
from markets.calendar import Calendar, local_time_s
from markets.errors import InputError, with_notices
from markets.forecasts.issued import Issues
from markets.series import TimeSeries
from markets.sources import Quantity, Source
from sim.inputs.aligned import Inputs, over_lifetime
from sim.inputs.farm import cut_out_notices, farm_output_mw
from sim.inputs.period import check_size, choose_period, other_zone_notices, whole_days
from sim.scenario.schema import Scenario
from sim.scenario.tables import SYNTHETIC

MOST_HISTORY_DAYS = 730
STEPS_S = tuple(60 * minutes for minutes in (5, 6, 10, 12, 15, 20, 30, 60))


def inputs_key(scenario: Scenario) -> str:
    """The keys that `read_inputs` looks at. Scenarios on the same files that agree on them share inputs.

    It cannot tell one pandas object from another, so a caller that swaps those must.
    """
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
        check_size((scenario.end - scenario.start).days, 60 * scenario.step_minutes)
    sources, notices = _sources(scenario), []
    series = _read_series(scenario, sources)
    timezone = scenario.timezone or series["day_ahead"].timezone
    if timezone is None:
        timezone = "UTC"
        notices.append("No timezone is set, so market days are UTC days")
    notices += other_zone_notices(series["day_ahead"], timezone)
    start, end = choose_period(
        scenario, [series[name] for name in series if sources[name] != SYNTHETIC], timezone
    )
    earliest = whole_days(series["day_ahead"], timezone)[0]
    first_day = min(max((start - earliest).days, 1), MOST_HISTORY_DAYS)
    finest_s = min(each.step_s for name, each in series.items() if name != "wind")
    step_s = 60 * (scenario.step_minutes or 0) or max(
        (s for s in STEPS_S if finest_s % s == 0), default=STEPS_S[0]
    )
    calendar = Calendar(timezone, start - timedelta(first_day), first_day + (end - start).days + 1, step_s)
    check_size(max(calendar.days, 366 * scenario.lifetime.years if scenario.lifetime else 0), step_s)

    span_s = local_time_s(start, timezone), local_time_s(end + timedelta(1), timezone)
    values, filled = {"wind": np.zeros(calendar.intervals)}, 0
    for name, whole in series.items():
        fill = getattr(sources[name], "fill", None)
        covered = whole.cover(*span_s, fill, series["day_ahead"] if name == "real_time" else None)
        notices += covered.notices
        filled += covered.filled
        if name == "wind" and scenario.wind:
            notices += cut_out_notices(scenario.wind, covered.values)
            whole, covered = (
                replace(s, values=farm_output_mw(scenario.wind, s.values)) for s in (whole, covered)
            )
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
    years = [day.year for each in series.values() for day in whole_days(each, "UTC")]
    years += [day.year for day in (scenario.start, scenario.end) if day]
    for name in (name for name in sources if name not in series):
        # A year on each side gives forecasters a past, and covers any zone's days.
        kind = cast(synthetic.Kind, "speed" if name == "wind" else name)
        first, last = min(years, default=synthetic.YEAR), max(years, default=synthetic.YEAR)
        series[name] = synthetic.synthetic_series(kind, first - 1, last + 1, scenario.seed)
    return {name: series[name] for name in sources}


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
        message = (
            f"{read.attrs['name']} has no capacity price for {missing}; its prices run from {read.index[0]} "
            f"to {read.index[-1]}. Change start and end, or give market.capacity as a number."
        )
        raise InputError(with_notices(message, read.attrs["notices"]))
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
        values = farm_output_mw(scenario.wind, values) if name == "wind" and scenario.wind else values
        found[name] = Issues(table["time_s"].to_numpy(), table["issued_s"].to_numpy(), values, int(step_s))
    return found, labels
