"""Scenario files as people type, paste and save them."""

import pytest

from markets.errors import InputError
from sim.scenario.editing import read_toml


def read(folder, text):
    (folder / "site.toml").write_text(text, encoding="utf-8")
    return read_toml(folder / "site.toml")


def test_spaces_from_a_web_page_are_blanks_except_inside_strings(tmp_path):
    text = "[wind]\n\u3000capacity_mw\xa0=\xa010\xa0# the farm's\nspeed.column\u202f= 'at\xa0hub'\n"
    assert read(tmp_path, text) == {"wind": {"capacity_mw": 10, "speed": {"column": "at\xa0hub"}}}


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("```toml", "backticks"),
        ("efficiency = 0,98", "decimal point"),
        ("timezone = Europe/Berlin", "text in quotes"),
        ("timezone = \u201cUTC\u201d", "curly quotes"),
        ("wind = False", "lower case"),
        ('path = "C:\\Users\\prices.csv"', "Windows paths"),
    ],
)
def test_a_syntax_error_quotes_its_line_and_gives_advice_for_that_line(tmp_path, line, hint):
    with pytest.raises(InputError, match=f"line 2.*{hint}") as caught:
        read(tmp_path, f"other = 'C:\\wind.csv'\n{line}\n")
    assert repr(line) in str(caught.value)
