"""Which clock a file's stamps follow, and their place in UTC."""

import re
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from markets.errors import InputError
from markets.readers.publishers import Publisher
from markets.readers.stamps import OFFSETS_H
from markets.readers.table import Table, words
from markets.sources import Source, find_zone

_PREVAILING = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), "Europe/Brussels"),
    **dict.fromkeys(("eet", "eest"), "Europe/Helsinki"),
    **dict.fromkeys(("wet", "bst"), "Europe/London"),
    **dict.fromkeys(("ept", "edt", "eastern"), "America/New_York"),
    **dict.fromkeys(("cpt", "cdt"), "America/Chicago"),
    **dict.fromkeys(("mpt", "mdt"), "America/Denver"),
    **dict.fromkeys(("ppt", "pdt", "pacific"), "America/Los_Angeles"),
}
_STANDARD = ("est", "cst", "mst", "pst", "aest")
_IN_ORDER_SHARE = 0.8


class NoZoneError(InputError):
    """Local times whose zone nothing names."""


@dataclass(frozen=True)
class Zone:
    name: str
    origin: str
    """Who says so: "key", "header", "publisher" or "scenario"."""

    @property
    def clock(self) -> tzinfo:
        return find_zone(self.name)


def zone_named_in(text: str) -> str | None:
    """The zone that a header such as "MTU (CET/CEST)" or "time_utc" names."""
    if found := re.search(r"(?i)(?:utc|gmt) ?([-+](?:1[0-4]|0?\d)(?::?[0-5]\d)?)\b", text):
        return f"UTC{found[1]}"
    if found := re.search(r"\b(Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)/[\w/]+", text):
        return found[0]
    tokens = words(re.sub(r"\bET\b", "EPT", text))  # in lower case it is French for "and"
    if prevailing := next((_PREVAILING[token] for token in tokens if token in _PREVAILING), None):
        return prevailing
    if {"utc", "gmt"} & set(tokens) or "".join(tokens).endswith("utc"):
        return "UTC"
    return next((f"UTC{OFFSETS_H[token]:+03}:00" for token in tokens if token in _STANDARD), None)


def _zone_in_preamble(rows: list[list[str]]) -> str | None:
    lines = [" ".join(row) for row in rows]
    if found := re.search(r"(?i)data time ?zone ([-+]?\d\d?)(?:\.0)?(?![\d.])", "\n".join(lines)):
        return f"UTC{int(found[1]):+03}:00"
    stated = (re.search(r"(?i)(?:time ?zone|times? (?:are )?in)\b(.*)", line) for line in lines)
    return next((zone for each in stated if each and (zone := zone_named_in(each[1]))), None)


def find_stamp_zone(
    table: Table, header: str, publisher: Publisher, source: Source, scenario_zone: str | None
) -> Zone:
    """The zone of stamps without an offset, from the file, the `timezone` key or else the scenario."""
    name, origin = zone_named_in(header), "header"
    if name is None and publisher.stamp_zone:
        name, origin = publisher.stamp_zone, "publisher"
    if name is None:
        names = {_zone_in_preamble(rows) for rows in table.preambles}
        if len(names) > 1:
            raise InputError(f"{table.name}: the files state different time zones. Narrow path.")
        name = names.pop()
    # "EST" is often written for Eastern time all year round, so it is not beyond doubt as "UTC" is.
    is_loose = bool(set(_STANDARD) & set(words(header)))
    if source.timezone and name and find_zone(name) != find_zone(source.timezone):
        if name.startswith("UTC") and not is_loose:
            table.note(f"the file's stamps are in {name}, so timezone = {source.timezone!r} is not used")
            return Zone(name, origin)
        table.note(f"stamps read in {source.timezone}, as timezone says, although the file implies {name}")
    if source.timezone:
        return Zone(source.timezone, "key")
    if name:
        if is_loose:
            table.note(f"stamps read in {name} going by the header; set timezone if that is wrong")
        return Zone(name, origin)
    if scenario_zone is None:
        raise NoZoneError(
            f"{table.place(0)}: the times carry no offset and no zone is named. "
            'Set timezone, for example to "America/New_York" or "UTC".'
        )
    table.note(f"the times name no zone and are read in {scenario_zone}; set timezone if that is wrong")
    return Zone(scenario_zone, "scenario")


def both_readings(wall_s: np.ndarray, clock: tzinfo) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The earlier and later UTC second that each clock time can mean, and whether the clock skips it."""
    if (fixed := clock.utcoffset(None)) is not None:
        utc_s = wall_s - int(fixed.total_seconds())
        return utc_s, utc_s, np.zeros(len(wall_s), bool)
    index = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))
    one, other = (
        index.tz_localize(clock, ambiguous=np.full(len(index), is_summer), nonexistent="NaT").tz_convert(UTC)
        for is_summer in (True, False)
    )
    one_s, other_s = one.as_unit("s").asi8, other.as_unit("s").asi8
    return np.minimum(one_s, other_s), np.maximum(one_s, other_s), one.isna()


def second_pass_rows(
    wall_s: np.ndarray, repeated: np.ndarray, values: np.ndarray, trust_order: bool
) -> tuple[list[int], int | None]:
    """Which rows of repeated autumn hours belong to the second pass, going by the order of the rows.

    Also returns a row whose pass the order does not show, if there is one.
    """
    moves = np.sign(np.diff(wall_s))
    forward, backward = (moves > 0).sum(), (moves < 0).sum()
    is_sorted = max(forward, backward) >= _IN_ORDER_SHARE * (forward + backward) or len(wall_s) < 10
    rows = np.flatnonzero(repeated)[:: 1 if forward >= backward else -1]
    second: list[int] = []
    for night in np.unique(wall_s[rows] // (30 * 86_400)):
        block = rows[wall_s[rows] // (30 * 86_400) == night].tolist()
        first_values: dict[int, float] = {}
        differing, copies, turned, latest_s = [], [], False, wall_s[block[0]]
        for row in block:
            time_s = int(wall_s[row])
            turned, latest_s = turned or time_s < latest_s, max(latest_s, time_s)
            if time_s not in first_values:
                first_values[time_s] = values[row]
                second += [row] if turned and is_sorted else []
            elif np.array_equal(values[row], first_values[time_s], equal_nan=True):
                copies.append(row)
            else:
                differing.append(row)
        if differing and not (is_sorted or trust_order):
            return second, differing[0]
        # An equal value is a copy of the first pass if a different one exists, and the second pass if not.
        taken = {int(wall_s[row]) for row in differing}
        second += differing + [row for row in copies if int(wall_s[row]) not in taken]
    return second, None
