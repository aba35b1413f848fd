"""Repeat the study of Jafari, Botterud and Sakti, and set each result beside the paper's.

    python scripts/reproduce_paper.py DATA_FOLDER [--out results/paper]

It prints each table, and writes them as CSV with one page of figures. docs/paper.md lists the files needed.
"""

import argparse
import sys
import time
from pathlib import Path

from paper_study import charts, tables
from paper_study.cases import run_cases

from markets.errors import WindbankError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of Long Island prices and wind speeds")
    parser.add_argument("--out", type=Path, default=Path("results/paper"), help="where the results go")
    parser.add_argument("--workers", type=int, default=None, help="processes to use (default: one a core)")
    arguments = parser.parse_args()

    started = time.perf_counter()
    try:
        results, dispatch = run_cases(arguments.data, arguments.workers)
    except WindbankError as error:
        parser.exit(2, f"Error: {error}\n")
    made = {name: make(results) for name, make in tables.TABLES.items()}

    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, table in made.items():
        print(f"\n## {tables.TABLES[name].__doc__}\n\n{tables.as_markdown(table)}")
    for name, table in {**made, "fig6_dispatch": dispatch, "all_runs": results}.items():
        table.to_csv(arguments.out / f"{name}.csv")
    charts.write_page(made, dispatch, arguments.out / "figures.html")
    seconds = time.perf_counter() - started
    print(f"\nWrote {arguments.out} from {len(results)} runs in {seconds:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
