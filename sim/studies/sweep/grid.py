"""Which values and seeds a sweep covers, and how its tables name them."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from itertools import islice, permutations, product
from pathlib import PurePath
from typing import Any, Self

import numpy as np

from markets.errors import InputError

MOST_CASES = 100_000

Label = str | int | float | bool
Vary = Mapping[str, Iterable[Any] | Mapping[Any, Any]]
Seeds = int | Iterable[int] | None


@dataclass(frozen=True)
class Grid:
    """Cases are numbered with the last key changing fastest, and the seed faster still."""

    values: dict[str, dict[Label, Any]]
    """For each key, its values by their labels."""
    seeds: int | list[int]
    """The seeds, or how many follow from the scenario's own."""

    @classmethod
    def checked(cls, vary: Vary, seeds: Seeds) -> Self:
        if not isinstance(vary, Mapping) or not all(isinstance(key, str) for key in vary):
            raise InputError('vary must map keys to values, as in {"battery.onshore.energy_mwh": [1, 2]}')
        if "seed" in vary and seeds is not None:
            raise InputError("seed is varied twice; give either the key or --seeds")
        if not vary and seeds is None:
            raise InputError("there is nothing to sweep; give --vary KEY=A,B,C or --seeds N")
        for key, inner in permutations(vary, 2):
            if inner == f"{key}.name":
                raise InputError(f"{inner} would undo each value of {key}; vary only one of them")
        grid = cls(
            {key: _labelled(key, given) for key, given in vary.items() if key != "seed"},
            _checked_seeds(_listed("seed", vary["seed"]) if "seed" in vary else seeds),
        )
        if grid.size > MOST_CASES:
            raise InputError(
                f"the sweep has {grid.size:,} cases, over the limit of {MOST_CASES:,}; "
                "give fewer values or seeds, or split it"
            )
        return grid

    @property
    def draws(self) -> int:
        return self.seeds if isinstance(self.seeds, int) else len(self.seeds)

    @property
    def size(self) -> int:
        return math.prod(map(len, self.values.values())) * self.draws

    @property
    def labels(self) -> dict[str, list[Label]]:
        return {key: list(values) for key, values in self.values.items()}

    def combinations(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each combination in words, and as changes to the scenario."""
        # A table is set before its keys, and a new policy before its keys, or it would wipe them out.
        keys = sorted(self.values, key=lambda key: (key.count("."), key != "policy.name"))
        for labels in product(*self.values.values()):
            chosen = dict(zip(self.values, labels, strict=True))
            yield in_words(chosen), {key: self.values[key][chosen[key]] for key in keys}


def in_words(labels: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={shown(label)}" for key, label in labels.items())


def shown(label: Any) -> str:
    return str(label).lower() if isinstance(label, bool) else str(label)


def _listed(key: str, given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{key}: give a list of values, not {given!r}")
    values = list(islice(given, MOST_CASES + 1))
    if not values:
        raise InputError(f"{key} has no values")
    if len(values) > MOST_CASES:
        raise InputError(f"{key} has more values than the limit of {MOST_CASES:,} cases")
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def _labelled(key: str, given: Any) -> dict[Label, Any]:
    names = _listed(key, given)
    labels = [_label(key, name) for name in names]
    _refuse_repeats(key, labels)
    return dict(
        zip(labels, _listed(key, given.values()) if isinstance(given, Mapping) else names, strict=True)
    )


def _label(key: str, value: Any) -> Label:
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, date | time | PurePath):
        return str(value)

    def as_text(part: Any) -> str:
        if not isinstance(part, date | time | PurePath):
            raise InputError(
                f'{key}: a {type(part).__name__} needs a name for the table; give {{"name": value, ...}}'
            )
        return str(part)

    return json.dumps(value, default=as_text, ensure_ascii=False)


def _checked_seeds(given: Seeds) -> int | list[int]:
    if given is None:
        return 1
    if isinstance(given, int | np.integer):
        if given < 1:
            raise InputError(f"the number of seeds must be 1 or more, not {given}")
        return int(given)
    seeds = _listed("seeds", given)
    if wrong := [seed for seed in seeds if type(seed) is not int or seed < 0]:
        raise InputError(f"a seed is a whole number from 0 up, not {wrong[0]!r}")
    _refuse_repeats("seeds", seeds)
    return seeds


def _refuse_repeats(key: str, labels: Sequence[Label]) -> None:
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"{key} has the value {shown(label)} more than once")
