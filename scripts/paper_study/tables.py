"""Our results in the shape of the paper's tables and figures. Each docstring is the table's title."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from paper_study.cases import LATER_YEARS, PAPER_YEARS

# The paper's own figures, for comparison only. NaN is one that its text does not give.
PAPER_MODELS = pd.DataFrame(
    {
        "paper's cycles": [226, 241, 104, 130],
        "paper's revenue": [10_675, 10_675 * 1.024, np.nan, np.nan],
        "paper's net": [3_244, np.nan, np.nan, 4_185],
    },
    ["basic", "dynamic efficiency", "cycling", "calendar"],
)
PAPER_TABLE_3 = pd.DataFrame.from_dict(
    {
        "wind_energy_revenue": [53.65, 53.65, 53.65, 53.65],
        "wind_capacity_revenue": [2.59, 2.59, 2.59, 2.59],
        "battery_energy_revenue": [0, 2.14, 2.03, 1.87],
        "battery_capacity_revenue": [0, 0.55, 0.62, 0.55],
        "total_revenue": [56.24, 58.93, 58.89, 58.66],
        "battery_investment_cost": [0, 27.15, 29.87, 32.58],
        "cable_investment_cost": [3.24, 3.24, 3.24, 3.17],
        "fixed_om_cost": [0, 2.20, 2.41, 2.64],
        "fade_cost": [0, 1.07, 1.20, 1.28],
        "vom_cost": [0, 0.08, 0.09, 0.10],
        "total_cost": [3.24, 33.74, 36.81, 39.76],
        "net_revenue": [53.01, 25.20, 22.11, 18.90],
        "total_battery_revenue": [0, 2.69, 2.68, 2.42],
        "break_even_per_kwh": [np.nan, 69.3, 68.9, 62.2],
    },
    "index",
    columns=["no battery", "onshore", "hybrid", "offshore"],
)
MONEY_ROWS = list(PAPER_TABLE_3.index[:-1])
_NET_PARTS = ["battery_revenue", "vom_cost", "fade_cost", "battery_net"]


def _of(results: pd.DataFrame, study: str, years: Sequence[int] = PAPER_YEARS) -> pd.DataFrame:
    rows = results.xs(study)
    return rows[rows.index.isin(years, "year")]


def _mean(results: pd.DataFrame, study: str, years: Sequence[int] = PAPER_YEARS) -> pd.DataFrame:
    return _of(results, study, years).groupby("variant", sort=False).mean()


def _breakdown(results: pd.DataFrame, study: str, years: Sequence[int]) -> pd.DataFrame:
    mean = _mean(results, study, years)
    others = mean[["break_even_per_kwh", "net_break_even_per_kwh", "cable_mw", "wind_mwh"]]
    return mean[MONEY_ROWS].div(mean["wind_mwh"], axis=0).join(others).T


def table2_fig7(results: pd.DataFrame) -> pd.DataFrame:
    """Table 2 and Fig. 7: the battery models in 2013, in dollars"""
    return _mean(results, "model", [2013])[["cycles", *_NET_PARTS]].join(PAPER_MODELS)


def fig8(results: pd.DataFrame) -> pd.DataFrame:
    """Fig. 8: each model's net revenue in dollars, and its cycles, by year"""
    return _of(results, "model")[["battery_net", "cycles"]]


def table3_fig9(results: pd.DataFrame) -> pd.DataFrame:
    """Table 3 and Fig. 9: 2010-13 with perfect foresight, in dollars per MWh from 1 MW of wind"""
    return _breakdown(results, "design", PAPER_YEARS).join(PAPER_TABLE_3.add_prefix("paper: "))


def fig10_fig11(results: pd.DataFrame) -> pd.DataFrame:
    """Figs. 10 and 11: the battery's revenue in dollars, and its break-even cost, by design and year"""
    columns = ["battery_energy_revenue", "battery_capacity_revenue", "battery_net", "break_even_per_kwh"]
    return _of(results, "design", PAPER_YEARS + LATER_YEARS)[columns].drop("no battery", level="variant")


def fig12(results: pd.DataFrame) -> pd.DataFrame:
    """Fig. 12: windows of state of charge, as yearly means over 2010-13, in dollars"""
    return _mean(results, "window")[[*_NET_PARTS, "cycles", "round_trip_efficiency", "charged_from_wind"]]


def fig13(results: pd.DataFrame) -> pd.DataFrame:
    """Fig. 13: yearly revenue in dollars by market over 2010-13, for 1 MW of wind and 1 MWh on shore"""
    onshore, rules = _of(results, "design").xs("onshore"), _of(results, "capacity")
    by_year = pd.DataFrame(
        {
            "wind, energy": onshore["wind_energy_revenue"],
            "wind, capacity": onshore["wind_capacity_revenue"],
            "battery, energy": onshore["battery_energy_revenue"],
            "battery, capacity, self-managed": onshore["battery_capacity_revenue"],
            **{
                f"battery, capacity, {rule}": rows["battery_capacity_revenue"].droplevel("variant")
                for rule, rows in rules.groupby("variant")
            },
        }
    )
    return by_year.agg(["mean", "min", "max"]).T


def conclusions(results: pd.DataFrame) -> pd.DataFrame:
    """The paper's conclusions"""
    models, designs = _mean(results, "model", [2013]), _mean(results, "design")
    gross, net = models["battery_revenue"], models["battery_net"]
    break_even = _of(results, "design")["break_even_per_kwh"]
    windows, markets = fig12(results)["battery_net"], fig13(results)["mean"]

    def excess_percent(one: float, other: float) -> float:
        return 100 * (one / other - 1)

    rows = {
        "basic revenue over calendar net, %": (excess_percent(gross["basic"], net["calendar"]), 155),
        "calendar net over basic net, %": (excess_percent(net["calendar"], net["basic"]), 29),
        "dynamic over basic revenue, %": (excess_percent(gross["dynamic efficiency"], gross["basic"]), 2.4),
        "onshore over offshore battery revenue, %": (
            excess_percent(*designs.loc[["onshore", "offshore"], "total_battery_revenue"]),
            excess_percent(*PAPER_TABLE_3.loc["total_battery_revenue", ["onshore", "offshore"]]),
        ),
        "widest over baseline window's net, %": (
            excess_percent(windows.iloc[-1], windows["30% to 85%"]),
            np.nan,
        ),
        "self-managed over ISO-managed capacity, %": (
            excess_percent(*markets[["battery, capacity, self-managed", "battery, capacity, ISO-managed"]]),
            -40,
        ),
        "lowest break-even, $/kWh": (break_even.min(), 50),
        "highest break-even, $/kWh": (break_even.max(), 95),
    }
    return pd.DataFrame.from_dict(rows, "index", columns=["windbank", "paper"])


def table3_rolling(results: pd.DataFrame) -> pd.DataFrame:
    """Table 3 for 2010-13, bidding on forecasts"""
    return _breakdown(results, "rolling", PAPER_YEARS)


def table3_2018_2019(results: pd.DataFrame) -> pd.DataFrame:
    """Table 3 for 2018-19 with real capacity prices, with perfect foresight and bidding on forecasts"""
    bidding = _breakdown(results, "rolling", LATER_YEARS).add_prefix("bidding: ")
    return _breakdown(results, "design", LATER_YEARS).join(bidding)


TABLES: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    make.__name__: make
    for make in (
        *(table2_fig7, fig8, table3_fig9, fig10_fig11, fig12, fig13),
        *(conclusions, table3_rolling, table3_2018_2019),
    )
}


def as_markdown(table: pd.DataFrame) -> str:
    def cell(value: float) -> str:
        return "" if np.isnan(value) else f"{value:,.{0 if abs(value) >= 100 else 2}f}"

    labels = [", ".join(map(str, key)) if isinstance(key, tuple) else key for key in table.index]
    rows = [["", *table.columns], ["---", *["---:"] * table.shape[1]]]
    rows += [[label, *map(cell, values)] for label, values in zip(labels, table.to_numpy(float), strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
