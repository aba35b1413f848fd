"""A slip in the name of an output loses nothing."""

import pytest


@pytest.mark.parametrize("victim", ["data/prices.csv", "site.toml"])
@pytest.mark.parametrize(
    "command",
    [
        "run SITE --report",
        "compare SITE --csv",
        "bench SITE --csv",
        "sweep SITE --vary seed=1,2 --csv",
        "export run.h5 --csv",
        "report run.h5 --out",
    ],
)
def test_no_command_replaces_its_scenario_or_its_data(windbank, site, command, victim):
    assert windbank("run", site).code == 0
    path, words = site.parent / victim, [site if word == "SITE" else word for word in command.split()]
    before, outcome = path.read_bytes(), windbank(*words, path)
    assert outcome.code == 2 and "would be lost" in outcome.err and path.read_bytes() == before


def test_a_file_of_the_wrong_kind_is_named_as_that(windbank, site):
    windbank("run", site)
    assert "is a result file" in windbank("compare", "run.h5").err
    assert "would hold CSV" in windbank("export", "run.h5", "--csv", "table.xlsx").err


@pytest.mark.parametrize("command", ["compare", "bench"])
def test_a_report_cannot_replace_the_table_just_written(windbank, site, command):
    outcome = windbank(command, site, "--csv", "both", "--report", "both")
    assert outcome.code == 2 and "--csv and --report are both" in outcome.err
