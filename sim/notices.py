"""What a reader must know before trusting a run's figures."""

from collections.abc import Iterator

from battery.spec import COST_KEYS, Battery
from markets.forecasts.spec import ORACLES
from sim.engine.site import Site
from sim.scenario.schema import Scenario
from sim.scenario.tables import Batteries

# Real-time markets publish a price this often. A mean over longer is not known until its end.
REAL_TIME_MINUTES = 5


def notices_about(site: Site) -> Iterator[str]:
    scenario, policy = site.scenario, site.scenario.policy
    deviations_matter = scenario.market.real_time is not None or scenario.market.penalty_per_mwh > 0
    if site.inputs.is_synthetic:
        yield "This run uses synthetic data, so its figures describe no real market or site"
    yield from site.inputs.notices
    if policy.has_hindsight:
        if policy.wear not in ("calendar", "adaptive"):
            yield f"Perfect foresight with wear = {policy.wear!r} does not aim at the best net revenue"
    elif policy.uses_oracle and (site.batteries or deviations_matter):
        key, forecast = (
            ("forecast", policy.forecast)
            if policy.forecast.name in ORACLES
            else ("wind_forecast", policy.wind_forecaster)
        )
        yield f"{key} = {forecast.name!r} is an oracle: it is made from values that were not yet published"
    elif site.batteries and (policy.replan_minutes or not policy.bid):
        yield from _known_prices(site)
    if site.inputs.currency not in (None, "USD") and (keys := _default_costs(scenario)):
        yield (
            f"Prices are in {site.inputs.currency}, but {', '.join(keys)} kept the default, which is in "
            "US dollars. Nothing is converted."
        )
    if site.cable_curve:
        yield f"The cable's size, {site.cable_mw:.3f} MW, was chosen with hindsight"
    scheduled = sum(outage.start is not None for outage in scenario.outages)
    if missed := scheduled - sum(not spell.mean_intervals for spell in site.outages):
        yield f"{missed} scheduled outage(s) fall outside the period"
    if scenario.market.capacity is not None:
        credit_mw = scenario.capacity.wind_credit * scenario.wind.capacity_mw if scenario.wind else 0.0
        if spec := site.batteries.get("offshore"):
            credit_mw += scenario.capacity.battery_credit_mw(spec.usable_mwh, spec.power_mw)
        if credit_mw > site.cable_mw:
            yield f"The capacity market credits {credit_mw:.2f} MW offshore, more than the cable can carry"


def _known_prices(site: Site) -> Iterator[str]:
    """Trading within the day can flatter a forecast, because the price is then already known."""
    minutes = site.calendar.step_s // 60
    if site.inputs.real_time is None:
        yield (
            "With no market.real_time, trades within the day settle at day-ahead prices that are already "
            "published, so forecast error costs less than it would"
        )
    elif minutes > REAL_TIME_MINUTES:
        yield f"Each {minutes}-minute real-time price is taken to be known when its interval begins"


def _default_costs(scenario: Scenario) -> list[str]:
    """Told by value, because a scenario stored in a result has every key set."""
    usual = Batteries(onshore=Battery(), offshore=Battery())
    defaults = scenario.model_copy(update={"battery": usual}).batteries
    return [
        key
        for key in COST_KEYS
        if any(
            getattr(spec, key) == getattr(defaults[site], key) for site, spec in scenario.batteries.items()
        )
    ]
