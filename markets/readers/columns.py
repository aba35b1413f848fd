"""Choosing the column of values, and settling its unit."""

import re
from collections.abc import Collection

from markets.errors import InputError
from markets.readers.cells import usual_kind
from markets.readers.numerals import Numbers
from markets.readers.publishers import Publisher
from markets.readers.table import Table, key, listing, quote, words
from markets.readers.units import EXAMPLES, Unit, find_unit, is_unit
from markets.sources import Source

_NAMES = {
    "price": r"price|preis|prix|precio|prezzo|prijs|pris|\b(lbmp|lmp|rrp|spp|smp|mcp)\b",
    "speed": r"speed|geschwindigkeit|velocity|vitesse|\b(ws|wspd|spd)\b",
    "power": r"power|generation|output|production|leistung|erzeugung|electricity",
    "capacity": r"price|capacity|icap|ucap",
}
_SIDE_SERIES = re.compile(
    r"\b(congestion|loss|losses|dir|direction|gusts?|gst|std|stdev|sd|min|max|temp|temperature|pressure"
    r"|load|demand|reactive|volume|humidity|flag|id|lead|horizon|offset|tz|timezone|issue)\b"
)
NOUNS = {"price": "price", "speed": "wind speed", "power": "power", "capacity": "capacity price"}


def quantity_of(name: str) -> str | None:
    """What a column holds, going by its unit or else its name."""
    line = " ".join(words(name))
    if _SIDE_SERIES.search(line):
        return "other"
    if (unit := find_unit(name)) and unit.quantity != "unknown":
        return unit.quantity
    return next((quantity for quantity, pattern in _NAMES.items() if re.search(pattern, line)), None)


def value_columns(table: Table, taken: Collection[int]) -> list[int]:
    """The columns outside `taken` that hold numbers."""
    free = (n for n in range(len(table.names)) if n not in taken)
    return [n for n in free if usual_kind(table.sample(n)) == "number" and not _is_row_count(table, n)]


def _is_row_count(table: Table, column: int) -> bool:
    return bool(re.fullmatch(r"column1|unnamed0|index|row|no|nr|", key(table.names[column]))) and (
        table.text(column).slice(0, 3).to_pylist() in (["0", "1", "2"], ["1", "2", "3"])
    )


def candidates(table: Table, quantity: str, publisher: Publisher, taken: Collection[int]) -> list[int]:
    """The columns that could be meant when none is named."""
    if publisher.value and publisher.quantity == quantity:
        usual = [n for n, name in enumerate(table.names) if re.match(publisher.value, key(name))]
        if usual:
            return usual
    numeric = value_columns(table, taken)
    kinds = {n: quantity_of(name) for n, name in enumerate(table.names) if n not in taken}
    fitting = [
        n for n, kind in kinds.items() if kind == quantity or (quantity, kind) == ("capacity", "price")
    ]
    filled = [n for n in fitting if n in numeric]
    return filled or fitting or [n for n in numeric if kinds[n] is None]


def choose_column(
    table: Table, quantity: str, publisher: Publisher, name: str | None, taken: Collection[int]
) -> int:
    if name is not None:
        return _find_named(table, quantity, publisher, name, taken)
    found = candidates(table, quantity, publisher, taken)
    if len(found) == 1:
        return found[0]
    if found:
        choices = listing(table.names[n] for n in found)
        raise InputError(
            f"{table.name} has several columns that could be meant. Set column to one of {choices}."
        )
    raise InputError(
        f"{table.name} has no column of numbers that looks like a {NOUNS[quantity]}; its columns are "
        f"{listing(table.names)}. Check path, or set column."
    )


def bare_name(name: str) -> str:
    """A column's name without what follows in brackets."""
    return key(re.split(r"[(\[]", name)[0])


def _find_named(table: Table, quantity: str, publisher: Publisher, name: str, taken: Collection[int]) -> int:
    named = list(enumerate(table.names))
    alias = next((pattern for usual, pattern in publisher.aliases if key(usual) == key(name)), None)
    found = (
        [n for n, each in named if each == name]
        or [n for n, each in named if key(each) == key(name)]
        or [n for n, each in named if alias and re.match(alias, key(each))]
        or [n for n, each in named if bare_name(each) == key(name)]
    )
    if not found and key(name):
        part = f" {' '.join(words(name))} "
        found = [n for n, each in named if part in f" {' '.join(words(each))} " and n not in taken]
        found = [n for n in found if quantity_of(table.names[n]) == quantity] or found
        if len(found) == 1:
            table.note(f"{quote(name)} is taken to mean the column {quote(table.names[found[0]])}")
    if len(found) == 1:
        return found[0]
    if len({table.names[n] for n in found}) == 1:
        raise InputError(f"{table.name} has {len(found)} columns named {quote(name)}. Rename all but one.")
    cause = "several columns like" if found else "no column"
    choices = listing([table.names[n] for n in found] or table.names)
    raise InputError(f"{table.name} has {cause} {quote(name)}. Set column to one of {choices}.")


def settle_unit(
    table: Table, column: int, numbers: Numbers, quantity: str, publisher: Publisher, source: Source
) -> Unit | None:
    """The unit of a column, from the `unit` key or else the file. None if neither names one."""
    advice = f"Set unit, for example to {EXAMPLES[quantity]}."
    if source.unit is None:
        return _stated_unit(table, column, numbers, quantity, publisher, advice)
    unit = find_unit(source.unit) if is_unit(source.unit) else None
    if unit is None or unit.quantity != quantity:
        raise InputError(f"{table.name}: {quote(source.unit)} is not a unit of {NOUNS[quantity]}. {advice}")
    _require_one_label(table, column, numbers)
    try:
        stated = _stated_unit(table, column, numbers, quantity, publisher, advice)
    except InputError:
        return unit  # the key is there to settle just this
    if stated and not _agree(stated, unit):
        table.note(f"read in {source.unit}, as unit says, although the file gives another unit")
    return _combine(unit, stated) if stated and _agree(stated, unit) else unit


def _is_vague(unit: Unit) -> bool:
    return unit.quantity == "price" and unit.per is None


def _agree(one: Unit, other: Unit) -> bool:
    # A bare "$" or "€" goes with any amount of energy or capacity, and "$" with any dollar.
    dollars = {"USD", "AUD", "CAD", "NZD", "SGD", "MXN"}
    currencies = {one.currency, other.currency} - {None}
    if len(currencies) > 1 and not ("USD" in currencies and currencies <= dollars):
        return False
    if _is_vague(one) or _is_vague(other):
        return {one.quantity, other.quantity} <= {"price", "capacity"}
    return (one.quantity, one.factor, one.per) == (other.quantity, other.factor, other.per)


def _combine(first: Unit, second: Unit) -> Unit:
    fuller = second if _is_vague(first) else first
    return Unit(fuller.quantity, fuller.factor, first.currency or second.currency, fuller.per)


def _require_one_label(table: Table, column: int, numbers: Numbers) -> None:
    units = [(find_unit(label), row) for label, row in numbers.labels.items()]
    for unit, row in units[1:]:
        if unit and units[0][0] and not _agree(units[0][0], unit):
            raise table.error(row, column, "has another unit than the rows above. Convert them to one unit.")


def _stated_unit(
    table: Table, column: int, numbers: Numbers, quantity: str, publisher: Publisher, advice: str
) -> Unit | None:
    name = table.names[column]
    about = f"{table.name}, column {quote(name)}"
    is_usual = publisher.value is not None and re.match(publisher.value, key(name))
    texts = [name, *numbers.labels, *_unit_cells(table)]
    if publisher.unit and (is_usual or publisher.quantity == quantity == "price"):
        own = find_unit(name)
        texts = [publisher.unit, *texts[1:]] if own is None or own.quantity != publisher.quantity else texts
    stated = [(text, unit) for text in texts if (unit := find_unit(text))]
    if all(_is_vague(unit) for _, unit in stated):
        _refuse_unknown(name, about, quantity, advice)
        stated += _units_above(table, quantity)
    if not stated:
        return None
    first_text, settled = stated[0]
    for text, unit in stated[1:]:
        if not _agree(settled, unit):
            raise InputError(f"{about}: the file gives both {quote(first_text)} and {quote(text)}. {advice}")
        settled = _combine(settled, unit)
    if settled.quantity == "unknown":
        raise InputError(f"{about}: the unit in {quote(first_text)} is unknown. {advice}")
    if settled.quantity != quantity and not (quantity == "capacity" and _is_vague(settled)):
        raise InputError(
            f"{about}: the unit is one of {NOUNS[settled.quantity]}, but a {NOUNS[quantity]} is needed. "
            "Check path and column; if the header is wrong, set unit."
        )
    return settled


def _refuse_unknown(name: str, about: str, quantity: str, advice: str) -> None:
    """Brackets hold a unit more often than not, so what is not understood there is not passed over."""
    for inside in re.findall(r"[(\[]([^)\]]*)", name):
        is_remark = re.search(r"\d|^\W*$|(?i:avg|average|mean|hub|actual|forecast|measured)", inside)
        if not is_remark and not find_unit(inside) and ("/" in inside or quantity in ("speed", "power")):
            raise InputError(f"{about}: the unit {quote(inside)} is unknown. {advice}")


def _unit_cells(table: Table) -> list[str]:
    columns = (table.find(name) for name in ("unit", "units", "currency"))
    cells = (table.text(n).unique().slice(0, 20).to_pylist() for n in columns if n is not None)
    return [cell for group in cells for cell in group if is_unit(cell) or find_unit(cell) == Unit("unknown")]


def _units_above(table: Table, quantity: str) -> list[tuple[str, Unit]]:
    """Units in a title such as "Prices in ct/kWh". A rating such as "Capacity: 10 MW" is not one."""
    lines = dict.fromkeys(" ".join(row).strip() for rows in table.preambles for row in rows)
    found = [
        (line, unit)
        for line in lines
        if (unit := find_unit(line)) and unit.quantity == quantity
        if re.search(r"(?i)\b(units?|in|einheit|currency)\b|[(\[/]", line)
        and not re.search(r"\d ?[kMG]W", line)
    ]
    if found:
        table.note(f"the unit is taken from the line {quote(found[0][0])}; set unit if that is wrong")
    return found
