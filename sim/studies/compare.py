"""Policies on identical data and draws, against perfect foresight."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from markets.errors import InputError
from policies.base import LONGEST_HORIZON_HOURS, Policy
from sim.engine.site import Site
from sim.inputs import inputs_key, read_inputs
from sim.results.run import Run
from sim.scenario.schema import Scenario
from sim.simulation import Progress, Watcher, log, prepare, run_site
from sim.studies.bootstrap import BLOCK_DAYS, CONFIDENCE, total_interval

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

PARTS = ("short_horizon", "wear_pricing", "forecast_error", "model_mismatch")
HORIZONS_HOURS = (24, 30, 36, 48, 72, 168)
USUAL_POLICIES: dict[str, dict[str, Any]] = {
    "calendar, true prices": {"name": "rolling", "wear": "calendar", "forecast": "actual"},
    "adaptive, true prices": {"name": "rolling", "wear": "adaptive", "forecast": "actual"},
    "adaptive, lear": {"name": "rolling", "wear": "adaptive", "forecast": "lear"},
    "adaptive, persistence": {"name": "rolling", "wear": "adaptive", "forecast": "persistence"},
    "threshold, persistence": {"name": "threshold", "forecast": "persistence"},
}
_MATCHED = {"planning_efficiency": None}
_FORESEEING: dict[str, Any] = {"forecast": "actual", "wind_forecast": None, "prices_known": False, **_MATCHED}
_SHOWN = (
    "battery_net",
    "battery_revenue",
    "vom_cost",
    "fade_cost",
    "battery_capacity_revenue",
    "cycles",
    "oracle",
)


@dataclass(frozen=True)
class Comparison:
    """`table` and `gaps` have a row for each policy. `runs` has each policy's whole result."""

    table: pd.DataFrame
    """Net revenue, cycles, fade, the share of perfect foresight, and the gap to it with its interval."""
    gaps: pd.DataFrame
    """The gap to perfect foresight in four parts that add up, taken in the order of the columns."""
    differences: pd.DataFrame
    """Net revenue of one policy less another's, for each pair, with its interval."""
    look_ahead: pd.DataFrame
    """Net revenue of a rolling policy against the length of its horizon."""
    runs: dict[str, Run]
    notices: list[str]

    @property
    def summary(self) -> dict[str, Any]:
        """The figures that `windbank compare --json` prints."""
        perfect = next(iter(self.runs.values())).summary
        frames = {
            "policies": self.table.join(self.gaps).reset_index(),
            "differences": self.differences,
            "look_ahead": self.look_ahead,
        }
        return {
            **{key: perfect[key] for key in ("start", "end", "days", "currency", "synthetic", "ageing")},
            **{key: value for key, value in perfect.items() if key.endswith("_bound")},
            **{
                name: frame.astype(object).where(frame.notna(), None).to_dict("records")
                for name, frame in frames.items()
            },
            "order_of_split": list(PARTS),
            "bootstrap": {"block_days": BLOCK_DAYS, "confidence": CONFIDENCE},
            "notices": self.notices,
        }

    def figures(self) -> dict[str, "Figure"]:
        """The report's plotly figures, by name."""
        from sim.report.compare_page import compare_page

        return compare_page(self).figures

    def report(self, path: str | Path) -> None:
        """Write one HTML page that works offline."""
        from sim.report.compare_page import compare_page

        compare_page(self).write(Path(path))

    def _repr_html_(self) -> str:
        return str(self.table.join(self.gaps).to_html(float_format="{:,.3f}".format))


def compare(
    scenario: Scenario,
    policies: Mapping[str, Policy | Mapping[str, Any]] | None = None,
    *,
    horizons_hours: Sequence[int] = HORIZONS_HOURS,
    progress: Progress | None = None,
) -> Comparison:
    """Run each policy, given whole or as changes to the scenario's `[policy]` table, under its label.

    Left out, they are the scenario's own and five usual ones. The solver "auto" means the dynamic programme
    here, since a comparison takes dozens of runs.
    """
    if scenario.solver.name == "auto":
        scenario = scenario.updated({"solver.name": "dp"})
    if bad := [hours for hours in horizons_hours if not 24 <= hours <= LONGEST_HORIZON_HOURS]:
        raise InputError(f"a horizon must be 24 to {LONGEST_HORIZON_HOURS} hours, not {bad[0]}")
    if not scenario.batteries:
        raise InputError("there are no policies to compare without a battery")
    chosen = {
        label: _with_policy(scenario, policy) for label, policy in (policies or _usual(scenario)).items()
    }
    references = {
        "perfect" if each.policy.bid else "perfect, real time": each.policy.bid for each in chosen.values()
    }
    for label in references.keys() & chosen.keys():
        if not chosen.pop(label).policy.has_hindsight:
            raise InputError(f"the label {label!r} is kept for perfect foresight")
    runner = _Runner(scenario)
    steps, done = len(references) + len(chosen) + len(horizons_hours), iter(range(1, 10**6))

    def advance(result: Any) -> Any:
        if progress:
            progress(next(done), steps)
        return result

    runs = {label: advance(runner.perfect(bid, bound=True)) for label, bid in sorted(references.items())}
    gaps = {label: [0.0] * len(PARTS) for label in runs}
    for label, each in chosen.items():
        runs[label], gaps[label] = runner.run(each), advance(runner.split(each))
    curve = [row for hours in horizons_hours for row in advance(runner.look_ahead(hours))]
    notices = list(dict.fromkeys(notice for run in runs.values() for notice in run.summary["notices"]))
    for notice in notices:
        log.warning(notice)
    return Comparison(
        _table(
            runs,
            {label: runner.perfect(run.settings["policy"]["bid"]) for label, run in runs.items()},
            scenario.seed,
        ),
        pd.DataFrame.from_dict(gaps, "index", columns=list(PARTS)).rename_axis("policy"),
        _differences({label: runs[label] for label in chosen}, scenario.seed),
        pd.DataFrame(curve, columns=["forecast", "horizon_hours", "battery_net", "share_of_perfect"]),
        runs,
        notices,
    )


class _Runner:
    """Runs variants of one scenario's policy, each only once, on one cable and one set of outages."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._site = scenario, prepare(scenario, read_inputs(scenario))
        self._inputs = {inputs_key(scenario): self._site.inputs}
        self._runs: dict[str, Run] = {}
        self._perfect: dict[bool, Run] = {}

    def run(self, scenario: Scenario, announced: bool = False) -> Run:
        announced &= any(outage.per_year for outage in scenario.outages)
        policy = scenario.policy
        tables = [
            id(each.file.data)
            for each in (policy.forecast, policy.wind_forecaster)
            if each.file and each.file.data is not None
        ]
        key = json.dumps([scenario.resolved(), id(type(policy)), tables, announced])
        if key not in self._runs:
            if tables or inputs_key(scenario) not in self._inputs:
                self._inputs[inputs_key(scenario)] = read_inputs(scenario)
            site: Site = replace(
                self._site,
                scenario=scenario,
                inputs=self._inputs[inputs_key(scenario)],
                outages_announced=announced,
            )
            self._runs[key] = run_site(site, Watcher(notice=lambda _: None))
        return self._runs[key]

    def perfect(self, bid: bool, bound: bool = False) -> Run:
        if bid not in self._perfect:
            keys = {
                "name": "perfect",
                "bid": bid,
                "bound": bound,
                "value_availability": self._scenario.policy.value_availability,
            }
            self._perfect[bid] = self.run(self._scenario.updated({"policy": keys}))
        return self._perfect[bid]

    def split(self, scenario: Scenario) -> list[float]:
        """From perfect foresight to the policy, taking away one advantage at a time."""
        policy = scenario.policy
        best, own = _net(self.perfect(policy.bid)), _net(self.run(scenario))
        if policy.has_hindsight:
            return [0.0, best - own, 0.0, 0.0]
        foreseeing, matched = (
            _net(self.run(_with_policy(scenario, keys), True)) for keys in (_FORESEEING, _MATCHED)
        )
        return (-np.diff([best, self._at_best_wear_price(policy), foreseeing, matched, own]) + 0.0).tolist()

    def look_ahead(self, hours: int) -> list[tuple[str, int, float, float]]:
        policy, rows = self._scenario.policy, []
        for keys in ({**_FORESEEING}, {})[: 1 + (policy.forecast.name != "actual")]:
            keys |= {"name": "rolling", "horizon_hours": hours, "bid": policy.bid}
            run = self.run(_with_policy(self._scenario, keys))
            rows.append((run.summary["forecast"], hours, _net(run), _share(run, self.perfect(policy.bid))))
        return rows

    def _at_best_wear_price(self, policy: Policy) -> float:
        """A rolling horizon on true prices, at the constant wear price that hindsight shows to be best."""
        from scipy.optimize import minimize_scalar

        keys = {
            key: getattr(policy, key) for key in ("horizon_hours", "end_value", "bid", "value_availability")
        }
        ageing = {spec.ageing for spec in self._scenario.batteries.values()}

        def net(share: float, solver: str) -> float:
            changes = {"policy": keys | {"wear": round(float(share), 3)}, "solver.name": solver}
            return _net(self.run(self._scenario.updated(changes), True))

        share, most = 1.0, 3.0 if ageing & {"rainflow", "schmalstieg"} else 1.0
        if ageing - {"none", "sum", "cycle"}:
            search = minimize_scalar(
                lambda x: -net(x, "dp"), bounds=(0, most), method="bounded", options={"xatol": 0.005}
            )
            share = max((float(search.x), 0.0, 1.0), key=lambda x: net(x, "dp"))
        return net(share, self._scenario.solver.name)


def _usual(scenario: Scenario) -> dict[str, Any]:
    usual = {
        label: {"wind_forecast": None, "prices_known": False, **keys}
        for label, keys in USUAL_POLICIES.items()
    }
    own = scenario.resolved()
    is_usual = any(_with_policy(scenario, keys).resolved() == own for keys in usual.values())
    return (
        usual if is_usual or scenario.policy.has_hindsight else {"the scenario's": scenario.policy, **usual}
    )


def _with_policy(scenario: Scenario, policy: Policy | Mapping[str, Any]) -> Scenario:
    if isinstance(policy, Policy):
        return scenario.updated({"policy": policy})
    name_first = sorted(policy, key=lambda key: key != "name")
    return scenario.updated({f"policy.{key.removeprefix('policy.')}": policy[key] for key in name_first})


def _net(run: Run) -> float:
    return float(run.summary["battery_net"])


def _share(run: Run, perfect: Run) -> float:
    """A share of a loss would mislead."""
    return _net(run) / _net(perfect) if _net(perfect) > 0 else np.nan


def _difference(run: Run, other: Run, seed: int) -> tuple[float, float, float]:
    return _net(run) - _net(other), *total_interval(_daily_net(run) - _daily_net(other), seed)


def _daily_net(run: Run) -> np.ndarray:
    """Under "larger", the day on which fade is booked says little of the day that caused it, and would
    pass for noise. So that cost is shared out by each day's cycling."""
    net = run.days["battery_net"].to_numpy()
    for site, spec in run.settings["battery"].items():
        booked, cycled = (run.days[f"{site}_{key}"].to_numpy() for key in ("fade_cost", "charged_mwh"))
        if spec["ageing"] == "larger" and cycled.any():
            net = net + booked - booked.sum() * cycled / cycled.sum()
    return net


def _table(runs: dict[str, Run], perfect: dict[str, Run], seed: int) -> pd.DataFrame:
    rows = {}
    for label, run in runs.items():
        rated_mwh = {site: spec["energy_mwh"] for site, spec in run.settings["battery"].items()}
        lost_mwh = sum(run.summary["sites"][site]["fade"] * mwh for site, mwh in rated_mwh.items())
        rows[label] = {
            **{key: run.summary[key] for key in _SHOWN},
            "fade": lost_mwh / sum(rated_mwh.values()),
            "price_mae": run.summary["forecast_error"].get("price", {}).get("mae", np.nan),
            "share_of_perfect": _share(run, perfect[label]),
            **dict(zip(("gap", "gap_low", "gap_high"), _difference(perfect[label], run, seed), strict=True)),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("policy")


def _differences(runs: dict[str, Run], seed: int) -> pd.DataFrame:
    rows = [(one, other, *_difference(runs[one], runs[other], seed)) for one, other in combinations(runs, 2)]
    return pd.DataFrame(rows, columns=["policy", "less", "difference", "low", "high"])
