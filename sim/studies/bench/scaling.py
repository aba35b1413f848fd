"""The same days as windows of other horizons, numbers of bins and steps."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sim.engine.site import Site
from sim.inputs import inputs_key, read_inputs
from sim.studies.bench.windows import evenly


class Variant(NamedTuple):
    """The scenario with one thing changed."""

    dimension: str
    setting: int
    site: Site


def variants_of(
    site: Site, settings: Mapping[str, Sequence[int]], notify: Callable[[str], None]
) -> Iterator[Variant]:
    """Settings that would not be what their label says are left out, with a notice."""
    built_in_cells = [
        name for name, spec in site.batteries.items() if spec.efficiency is None and spec.losses is None
    ]
    keys = {
        "horizon_hours": ["policy.horizon_hours"],
        "soc_bins": [f"battery.{name}.soc_bins" for name in built_in_cells],
        "step_minutes": ["step_minutes"],
    }
    for dimension, values in settings.items():
        if values and not keys[dimension]:
            notify("Scaling over SOC bins is left out, since no battery has the built-in cell's curves")
            continue
        for value in sorted(set(values)):
            scenario = site.scenario.updated(dict.fromkeys(keys[dimension], value))
            same_inputs = inputs_key(scenario) == inputs_key(site.scenario)
            changed = replace(
                site, scenario=scenario, inputs=site.inputs if same_inputs else read_inputs(scenario)
            )
            if _days_with_whole_horizon(changed) > 0:
                yield Variant(dimension, value, changed)
            else:
                hours = scenario.policy.horizon_hours
                notify(f"Scaling leaves out windows of {hours} hours, which are longer than the period")


def sample_days(variants: Sequence[Variant], most: int) -> list[int]:
    """Evenly spaced days, from each of which every variant has its whole horizon."""
    if not variants:
        return []
    usable = min(_days_with_whole_horizon(variant.site) for variant in variants)
    return [variants[0].site.inputs.first_day + day for day in evenly(usable, most)]


def _days_with_whole_horizon(site: Site) -> int:
    return site.calendar.days - site.inputs.first_day - math.ceil(site.scenario.policy.horizon_hours / 24) + 1
