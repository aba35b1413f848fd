"""The content of the paper's Figs. 6-13, on one page that works offline."""

from pathlib import Path

import pandas as pd
import plotly.express as px
from plotly.graph_objects import Figure

from paper_study.cases import DESIGNS
from paper_study.tables import MONEY_ROWS

STYLE = {"template": "plotly_white", "color_discrete_sequence": px.colors.qualitative.Safe}


def write_page(tables: dict[str, pd.DataFrame], dispatch: pd.DataFrame, path: Path) -> None:
    parts = [
        figure.to_html(full_html=False, include_plotlyjs=number == 0, default_height="520px")
        for number, figure in enumerate(_figures(tables, dispatch))
    ]
    head = '<!doctype html><meta charset="utf-8"><title>The paper\'s study in windbank</title>'
    path.write_text("\n".join([head, *parts]), encoding="utf-8")


def _figures(tables: dict[str, pd.DataFrame], dispatch: pd.DataFrame) -> list[Figure]:
    week, by_year, windows = dispatch.tz_localize(None), tables["fig10_fig11"], tables["fig12"]
    parts = ["battery_revenue", "vom_cost", "fade_cost", "battery_net"]
    stack = tables["table3_fig9"].loc[[row for row in MONEY_ROWS if not row.startswith(("total", "net"))]]
    stack = stack[list(DESIGNS)].mul([-1 if row.endswith("cost") else 1 for row in stack.index], axis=0)
    models, markets = tables["fig8"].reset_index(), tables["fig13"]
    spread = {"error_y": markets["max"] - markets["mean"], "error_y_minus": markets["mean"] - markets["min"]}
    charts = [
        ("Fig. 6: price", "$/MWh", px.line(week["price"], line_shape="hv", **STYLE)),
        ("Fig. 6: discharge", "MW", px.line(week.drop(columns="price"), line_shape="hv", **STYLE)),
        ("Fig. 7: revenue and costs in 2013", "$", _bars(tables["table2_fig7"][parts])),
        ("Fig. 8: net revenue, 2010-13", "$ a year", px.box(models, "variant", "battery_net", **STYLE)),
        ("Fig. 8: cycles, 2010-13", "cycles a year", px.box(models, "variant", "cycles", **STYLE)),
        ("Fig. 9: revenue and costs by design", "$ per MWh of wind", px.bar(stack.T, **STYLE)),
        ("Fig. 10: net revenue", "$", _bars(by_year["battery_net"].unstack("variant"))),
        ("Fig. 10: break-even cost", "$/kWh", _bars(by_year["break_even_per_kwh"].unstack("variant"))),
        ("Fig. 11: the onshore battery's revenue", "$", _bars(by_year.xs("onshore").filter(like="revenue"))),
        ("Fig. 12: revenue and costs by window", "$ a year", _bars(windows[parts])),
        ("Fig. 12: cycles by window", "cycles a year", _bars(windows[["cycles"]])),
        ("Fig. 13: revenue by market", "$ a year", px.bar(markets["mean"], log_y=True, **spread, **STYLE)),
    ]
    return [
        figure.update_layout(title=title, yaxis_title=unit, xaxis_title=None, legend_title=None)
        for title, unit, figure in charts
    ]


def _bars(table: pd.DataFrame) -> Figure:
    return px.bar(table.rename(index=str), barmode="group", **STYLE)
