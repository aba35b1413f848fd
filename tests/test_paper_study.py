"""scripts/reproduce_paper.py."""

import importlib
import logging
import runpy
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from tests.sim.commands import ROOT


@pytest.fixture
def cases(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    yield importlib.import_module("paper_study.cases")
    logging.getLogger("windbank").setLevel(logging.NOTSET)


def test_the_basic_and_cycling_models_come_near_the_papers(cases, real_data):
    basic, cycling = (
        cases._run(real_data / "long-island", case).figures
        for case in cases._foresight_cases()
        if case[:3] in (("model", "basic", 2013), ("model", "cycling", 2013))
    )
    assert (basic["battery_revenue"], basic["cycles"]) == pytest.approx((10_675, 226), rel=0.05)
    assert cycling["cycles"] == pytest.approx(104, rel=0.1)


def test_a_few_days_of_each_year_make_every_table_and_figure(cases, real_data, tmp_path, monkeypatch):
    whole_year = cases._scenario

    def two_days(data, year):
        return whole_year(data, year).updated({"start": f"{year}-07-17", "end": f"{year}-07-18"})

    monkeypatch.setattr(cases, "_scenario", two_days)
    monkeypatch.setattr(cases, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
    monkeypatch.setattr("sys.argv", ["", str(real_data / "long-island"), "--out", str(tmp_path)])
    runpy.run_path(str(ROOT / "scripts/reproduce_paper.py"), run_name="__main__")

    table = pd.read_csv(tmp_path / "table3_fig9.csv", index_col=0)[list(cases.DESIGNS)]
    parts = table.iloc[:4].sum() - table.iloc[5:10].sum()
    assert parts.tolist() == pytest.approx(table.loc["net_revenue"].tolist())
    assert table.loc["battery_energy_revenue"].gt(0).tolist() == [False, True, True, True]
    page = (tmp_path / "figures.html").read_text(encoding="utf-8")
    assert all(f"Fig. {number}:" in page for number in range(6, 14))
