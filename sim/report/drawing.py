"""The look that all figures share. Whatever text passes through here is drawn as it is written."""

import html
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from sim.report.wording import common_form, number

Trace = dict[str, Any]

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
INK, GREY, RULE = "#1c2733", "#66727f", "#e6e9ed"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, INK)
DASHES = ("solid", "dash", "dot", "dashdot")
FONT = '-apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'
_AXIS = {
    "gridcolor": RULE,
    "ticklabelstandoff": 4,
    "zerolinecolor": "#b4bcc5",
    "automargin": True,
    "separatethousands": True,
    "exponentformat": "B",
    "minexponent": 5,
    "title": {"font": {"size": 12}, "standoff": 8},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": "#46525e"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": RULE, "font": {"color": INK}, "namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}
_PANEL_GAP_PX = 22
DAY_MS = 86_400_000


def literal(text: object) -> str:
    """Plotly reads tags, `%{fields}` and `$maths$` in its labels, but not when they are entities."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def wrapped(text: object, width: int = 24) -> str:
    return "<br>".join(map(literal, textwrap.wrap(str(text), width, max_lines=3, placeholder="…")))


def faint(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": "<br>".join(map(literal, title.split("\n")))}, **settings}


def log_axis(title: str, values: Sequence[float]) -> dict[str, Any]:
    """Over many decades plotly labels the ticks between them with bare digits, which are easily misread."""
    many_decades = max(values, default=1) > 30 * min(values, default=1)
    return axis(title, type="log", tickformat=",~r", hoverformat=",.3~r", dtick=1 if many_decades else "D2")


def rows_axis(labels: Sequence[object]) -> dict[str, Any]:
    """For traces whose y is 0, 1, 2 and so on. As categories, labels that look alike would be merged."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [wrapped(label) for label in labels],
        "range": [len(labels) - 0.5, -0.5],
        "ticklabelstandoff": 8,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def rows_height_px(count: int) -> int:
    return 80 + 42 * count


def figure(traces: Sequence[Trace], height_px: int = 320, **layout: Any) -> Figure:
    return Figure(list(traces), {"template": _TEMPLATE, "height": height_px, **layout})


def line(name: str, x: Any, y: Any, colour: str, *, dash: str = "solid", width: float = 1.6) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": literal(name),
        "x": x,
        "y": y,
        "line": {"color": colour, "width": width, "dash": dash},
    }


def stepped(trace: Trace) -> Trace:
    """Left to simplify, plotly drops points that lie in a line, and an even ramp becomes one tall step."""
    return trace | {"line": trace["line"] | {"shape": "hv", "simplify": False}}


def marked_line(name: str, x: Any, y: Any, index: int) -> Trace:
    """The `index`th of several series, which differ in marker as well as in colour."""
    symbols = ("circle", "square", "diamond", "triangle-up", "cross")
    marker = {"size": 7, "symbol": symbols[index % len(symbols)]}
    return line(name, x, y, SERIES[index % len(SERIES)], width=2) | {
        "mode": "lines+markers",
        "marker": marker,
    }


def band(name: str, x: Any, low: Any, high: Any, colour: str, ends: tuple[str, str]) -> list[Trace]:
    edge = {"showlegend": False, "legendgroup": literal(name)}
    return [
        line(f"{name}, {ends[0]}", x, low, colour, width=0) | edge,
        line(f"{name}, {ends[1]}", x, high, colour, width=0)
        | edge
        | {"fill": "tonexty", "fillcolor": faint(colour, 0.2)},
    ]


def bars(
    labels: Sequence[object],
    values: Sequence[float],
    colours: str | Sequence[str],
    title: str,
    *,
    form: str | None = None,
    starts: Sequence[float] | None = None,
) -> Figure:
    """Horizontal bars. Their figures stand in a column on the right, where no bar can push them off."""
    texts = [number(value, form or common_form(values)) for value in values]
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(labels))),
        "x": list(values),
        "base": None if starts is None else list(starts),
        "width": 0.62,
        "marker": {"color": colours},
        "hovertext": [f"{literal(label)}: {text}" for label, text in zip(labels, texts, strict=True)],
        "hoverinfo": "text",
    }
    beside = {"ticktext": texts, "overlaying": "y", "side": "right", "tickfont": {"color": INK, "size": 13}}
    # Plotly draws an axis only if a trace is on it.
    anchor = {"type": "scatter", "x": [None], "y": [0], "yaxis": "y2", "hoverinfo": "skip"}
    return figure(
        [trace, anchor],
        rows_height_px(len(labels)),
        xaxis=axis(title, fixedrange=True),
        yaxis=rows_axis(labels),
        yaxis2=rows_axis(labels) | beside | {"tickmode": "array"},
        showlegend=False,
    )


def panels(stacked: Sequence[tuple[dict[str, Any], Sequence[Trace]]], x: dict[str, Any], px: int) -> Figure:
    """Pairs of a y axis and its traces, from the top down, each `px` high, on one x axis."""
    count, traces, axes = len(stacked), [], {}
    gap = _PANEL_GAP_PX / (px * count)
    for index, (y, own) in enumerate(stacked):
        suffix = str(index + 1) if index else ""
        domain = [1 - (index + 1) / count + gap * (index + 1 < count), 1 - index / count]
        axes[f"yaxis{suffix}"] = {"domain": domain, "anchor": "x", "hoverformat": ",.2f", **y}
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in own]
    x = x | {"anchor": traces[-1]["yaxis"], "spikethickness": 1, "spikecolor": GREY, "spikedash": "solid"}
    return figure(traces, 90 + px * count, xaxis=x, hovermode="x unified", hoversubplots="axis", **axes)


def clock_ms(times: pd.DatetimeIndex) -> np.ndarray:
    """Plotly knows no time zones, so it is given what the local clock read."""
    return np.asarray(times.tz_localize(None).to_numpy("datetime64[ms]").astype(np.float64))


def as_dates(times_ms: Any) -> np.ndarray:
    """On a date axis plotly shifts bare numbers by the viewer's time zone. It leaves dates as they are."""
    return np.asarray(times_ms).round().astype(np.int64).astype("datetime64[ms]").astype("datetime64[s]")


def date_range(first_ms: float, last_ms: float) -> list[str]:
    return [str(end) for end in as_dates([first_ms, last_ms])]


def compact(values: Any) -> np.ndarray:
    """Seven digits are more than a long series can show, at half the bytes."""
    return np.asarray(values, np.float32)
