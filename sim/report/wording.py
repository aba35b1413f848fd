"""Numbers, money and periods in words."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

MINUS = "\N{MINUS SIGN}"
MISSING = "\N{EN DASH}"


def number(value: float | None, form: str | None = None) -> str:
    """With no `form`, whole numbers from 100 up and two decimals below."""
    if value is None or not math.isfinite(value):
        return MISSING
    form = form or (",.0f" if abs(value) >= 99.995 or abs(value) < 0.005 else ",.2f")
    return format(value, f"z{form}").replace("-", MINUS)


def common_form(values: Iterable[float]) -> str:
    """One form for a column of amounts, so that their digits line up."""
    return ",.0f" if any(abs(value) >= 1000 for value in values) else ",.2f"


def percent(share: float | None, decimals: int = 1) -> str:
    return number(share, f",.{decimals}%")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else noun + 's'}"


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def spoken(key: str) -> str:
    return key.replace("_", " ").capitalize()


def day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def period(summary: Mapping[str, Any]) -> str:
    """To follow a verb: "in 2013", "on 1 July 2013" or "from ... to ..."."""
    start, end = (date.fromisoformat(summary[key]) for key in ("start", "end"))
    if start == end:
        return f"on {day(start)}"
    if (start.month, start.day, end.month, end.day) == (1, 1, 12, 31):
        return f"in {start.year}" if start.year == end.year else f"from {start.year} to {end.year}"
    return f"from {day(start).removesuffix(f' {end.year}')} to {day(end)}"


@dataclass(frozen=True)
class Money:
    """Writes amounts with the result's currency label, which may be absent."""

    label: str | None

    def __call__(self, amount: float | None) -> str:
        return f"{number(amount)} {self.label or ''}".rstrip()

    @property
    def unit(self) -> str:
        return self.label or "currency units"

    def per(self, amount: float | None, unit: str) -> str:
        return f"{self(amount)} per {unit}"
