"""The numbers on a run's page are the result's, and add up."""

import numpy as np
import pytest
from pytest import approx

from tests.sim.report import samples
from tests.sim.report.samples import page, run, table, trace, value

every_run = pytest.mark.parametrize("name", samples.RUNS)
runs_with_battery = pytest.mark.parametrize("name", [name for name in samples.RUNS if name != "no battery"])


@every_run
def test_waterfall_steps_join_up_and_reach_the_net(name):
    summary, figure = run(name).summary, page(name).figures["waterfall"]
    steps, net_row = figure.data[0], figure.layout.yaxis.ticktext.index("Net revenue")
    net = summary["battery_net"] if summary["sites"] else summary["economics"]["total"]["net_revenue"]
    assert steps.base[:net_row] == approx([0, *np.cumsum(steps.x[: net_row - 1])])
    assert sum(steps.x[:net_row]) == approx(net)
    assert steps.x[net_row] == net
    assert steps.x[-1] == approx(net + summary["battery_capacity_revenue"])
    assert [value(text) for text in figure.layout.yaxis2.ticktext] == approx(steps.x, abs=0.5)


@every_run
def test_losses_close_the_energy_balance(name):
    result, drawn_mwh = run(name), 0.0
    for site, spec in result.settings["battery"].items():
        drawn_mwh += (
            spec["soc_initial"] * spec["energy_mwh"] - result.intervals[f"{site}_energy_mwh"].iloc[-1]
        )
        drawn_mwh -= result.days[f"{site}_overnight_loss_mwh"].iloc[:-1].sum()
    totals = result.intervals.sum()
    supplied_mwh = totals["wind_mw"] * result.summary["step_minutes"] / 60 + totals["bought_mwh"] + drawn_mwh
    assert sum(page(name).figures["energy_losses"].data[0].x) == approx(
        supplied_mwh - totals["sold_mwh"], abs=1e-6
    )
    rows = {label: value(text) for label, (text,) in table(page(name), "The energy balance").items()}
    assert rows["Supplied"] == approx(supplied_mwh, abs=0.006)
    assert rows["Supplied"] + sum(mwh for label, mwh in rows.items() if label.startswith("Lost")) == approx(
        rows["Sold"], abs=0.04
    )


@every_run
def test_account_adds_up(name):
    amounts = {label: value(cells[0]) for label, cells in table(page(name), "The whole plant's").items()}
    column, split = list(amounts.values()), list(amounts).index("Total revenue")
    assert sum(column[:split]) == approx(amounts["Total revenue"], abs=2.5)
    assert sum(column[split + 1 : -2]) == approx(amounts["Total cost"], abs=3)
    assert column[-1] == approx(run(name).summary["economics"]["total"]["net_revenue"], abs=0.5)


@pytest.mark.parametrize("name", ["onshore", "hybrid", "long"])
def test_periods_add_up_to_the_run(name):
    revenue, costs, net = page(name).figures["revenue_by_period"].data
    assert sum(net.y) == approx(run(name).summary["battery_net"])
    assert np.add(revenue.y, costs.y) == approx(net.y)


@runs_with_battery
def test_lead_and_investment_case_are_the_summary(name):
    summary, tiles = run(name).summary, {tile.label: tile.value for tile in page(name).lead.tiles}
    assert value(tiles["Net revenue"]) == approx(summary["battery_net"], abs=0.5)
    assert value(tiles["Full cycles"]) == approx(summary["cycles"], abs=0.05)
    assert value(tiles["Break-even cost"]) == approx(summary["economics"]["break_even_per_kwh"], abs=0.5)
    flows = page(name).figures["cash_flows"].data[0].y
    npv = next(
        cells[0] for label, cells in table(page(name), "The investment case").items() if "present" in label
    )
    assert value(npv) == approx(sum(flow / 1.07**year for year, flow in enumerate(flows)), abs=0.5)


@runs_with_battery
def test_fade_ends_at_the_summary(name):
    traces = iter(page(name).figures["fade"].data)
    for site, spec in run(name).settings["battery"].items():
        figures = run(name).summary["sites"][site]
        ends = [
            1 - figures["capacity_end_mwh"] / spec["energy_mwh"],
            figures["calendar_fade"],
            figures["cycle_fade"],
        ]
        assert [next(traces).y[-1] / 100 for _ in ends] == approx(ends, rel=1e-5)


def test_dispatch_draws_every_interval_of_each_site():
    figure, intervals = page("hybrid").figures["dispatch"], run("hybrid").intervals
    columns = {"Day-ahead price": "price", "Real-time price": "real_time_price", "Wind": "wind_mw"}
    for name, column in columns.items():
        assert trace(figure, name).y[:-1] == approx(intervals[column].to_numpy(), rel=1e-6)
    charging = [each.y[:-1] for each in figure.data if each.name == "Charging"]
    assert np.array(charging) == approx(
        -intervals[["onshore_charge_mw", "offshore_charge_mw"]].to_numpy().T, rel=1e-6
    )
    soc = trace(figure, "State of charge, offshore").y
    assert soc == approx(100 * np.append(0.5, intervals["offshore_soc"]), rel=1e-6)


def test_plan_is_set_against_outcome():
    result, rows = run("hybrid"), table(page("hybrid"), "Plan less outcome")
    errors = result.summary["forecast_error"]
    shown = {label.partition(" (")[0]: [value(cell) for cell in cells[:2]] for label, cells in rows.items()}
    assert shown["Day-ahead price"] == approx([errors["price"]["mae"], errors["price"]["bias"]], abs=6e-4)
    assert shown["Wind"] == approx([errors["wind_mw"]["mae"], errors["wind_mw"]["bias"]], abs=6e-4)
    assert shown["Battery power"][0] > 0
    plan, outcome = page("hybrid").figures["plan_and_outcome"].data[-2:]
    assert plan.y[:-1].sum() / 2 == approx(result.intervals["position_mwh"].sum(), rel=1e-5)
    assert outcome.y[:-1].sum() / 2 == approx(
        result.summary["sold_mwh"] - result.summary["bought_mwh"], rel=1e-5
    )
