"""The command that benchmarks solvers."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sim.cli import console, options
from sim.cli.console import columns, number

if TYPE_CHECKING:
    from sim.studies.bench import Benchmark

_ENDINGS = {
    "too_large": "too large for licence",
    "at_time_limit": "at time limit",
    "handed_over": "handed over",
    "failed": "failed",
}
_DIMENSIONS = {"horizon_hours": "Horizon {} h", "soc_bins": "SOC bins {}", "step_minutes": "Step {} min"}


def _scale(what: str) -> Any:
    return typer.Option(metavar="A,B,C", help=f'{what} to scale over, or "none".')


def bench(
    scenario: options.ScenarioFile = None,
    settings: options.Settings = None,
    solvers: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Of gurobi, highs and dp. Left out, all that can be used."),
    ] = None,
    formulations: Annotated[
        str, typer.Option(metavar="A,B", help="The paper's big-M form (printed), ours (compact), or both.")
    ] = "printed,compact",
    windows: Annotated[
        int | None,
        typer.Option(metavar="N", help="Windows to sample evenly. Left out, what fits in about 30 s in all."),
    ] = None,
    scaling_windows: Annotated[
        int | None, typer.Option(metavar="N", help="Windows for each scaled setting; 0 skips scaling.")
    ] = None,
    horizons: Annotated[str, _scale("Hours of horizon")] = "24,48,72",
    soc_bins: Annotated[str, _scale("Numbers of SOC bins")] = "1,3,5",
    steps: Annotated[str, _scale("Minutes of step")] = "60,30,15",
    mps: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write the windows as MPS.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a row for each solve.")] = None,
    report: options.Report = None,
    as_json: options.AsJson = False,
) -> None:
    """Time each solver and formulation on the same windows."""
    from sim.results.export import write_csv
    from sim.studies.bench import bench as run_benchmark

    options.check_table_and_report(csv, report)
    with console.working("Windows") as progress:
        result = run_benchmark(
            options.load_scenario(scenario, options.changes_from(settings), csv, report),
            solvers=None if solvers is None else _words(solvers),
            formulations=_words(formulations),
            windows=windows,
            scaling_windows=scaling_windows,
            horizons_hours=options.whole_numbers("--horizons", horizons),
            soc_bins=options.whole_numbers("--soc-bins", soc_bins),
            steps_minutes=options.whole_numbers("--steps", steps),
            mps=mps,
            progress=progress,
        )
    if as_json:
        console.show_json(result.summary)
    else:
        console.show(_describe(result))
    if csv:
        write_csv(result.solves, csv)
    if report:
        result.report(report)
    for path in filter(None, (mps, csv, report)):
        console.say(f"Wrote {path}")


def _words(text: str) -> list[str]:
    return [word.strip().lower() for word in text.split(",")]


def _describe(result: "Benchmark") -> str:
    about = result.about
    times: list[tuple[str, ...]] = [
        ("Method", "Solved", "Build median", "p95", "worst", "Solve median", "p95", "worst", "")
    ]
    quality: list[tuple[str, ...]] = [
        ("Method", "Rows", "Columns", "Nodes", "worst", "Worst gap", "Value", "Of best", "Worst loss")
    ]
    for method, row in result.table.iterrows():
        seconds = (
            row[f"{stage}_{name}_seconds"]
            for stage in ("build", "solve")
            for name in ("median", "p95", "worst")
        )
        solved = f"{row.solved:.0f}/{row.windows:.0f}"
        times.append((str(method), solved, *map(_milliseconds, seconds), _unsolved(row)))
        sizes = (number(row[key]) for key in ("rows", "columns", "median_nodes", "worst_nodes"))
        money = (
            number(row.value, ",.2f"),
            number(row.share_of_best, ".3%"),
            number(row.worst_shortfall, ",.2f"),
        )
        quality.append((str(method), *sizes, number(row.worst_gap, ".3%"), *money))
    blocks = [
        f"{about['windows_replayed']} of {about['windows_recorded']:,} windows from {about['start']} to "
        f"{about['end']}{', synthetic data' if about['synthetic'] else ''}. {about['machine']}.\n"
        "printed is the paper's big-M form on the solver's defaults; compact is windbank's.",
        "Milliseconds for a window:",
        columns(times),
        f"Median size and nodes, and value in {about['currency'] or 'the currency of the prices'}:",
        columns(quality),
    ]
    if len(result.scaling):
        scaled = [("", *result.table.index)]
        for (dimension, setting), group in result.scaling.groupby(["dimension", "setting"], sort=False):
            scaled.append((_DIMENSIONS[dimension].format(setting), *map(_scaled, group.to_dict("records"))))
        blocks += [
            f"Median milliseconds to build and solve, over {about['scaling_windows']} window(s):",
            columns(scaled),
        ]
    return "\n\n".join(blocks)


def _milliseconds(seconds: float) -> str:
    return number(1000 * seconds, ",.2f" if seconds < 0.01 else ",.0f")


def _unsolved(row: Any) -> str:
    return ", ".join(f"{row[key]:.0f} {words}" for key, words in _ENDINGS.items() if row[key])


def _scaled(row: dict[str, Any]) -> str:
    time, unsolved = _milliseconds(row["total_median_seconds"]), _unsolved(row).replace(" for licence", "")
    return f"{time} ({unsolved})".removeprefix("- ") if unsolved else time
