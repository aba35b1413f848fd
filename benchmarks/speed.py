"""A year on each of our paths, against the paper's MILP as printed and against PyPSA.

The baseline takes minutes. PyPSA is timed if it is installed: `pip install ".[benchmarks]"`.
"""

import time
import warnings
from importlib.util import find_spec

from harness import Timed, parser_for, print_machine, site_of, time_run

from sim.engine.site import Site

BASELINE = {"name": "highs", "formulation": "printed", "tuned": False}
QUICK_REPEATS = 15
PYPSA_EFFICIENCY = 0.92


def time_pypsa(site: Site) -> float:
    """The same farm, links and windows, with a battery of constant efficiency that does not age."""
    import numpy as np
    import pypsa

    warnings.simplefilter("ignore", FutureWarning)
    inputs, scenario, battery = site.inputs, site.scenario, site.batteries["onshore"]
    price, wind_mw = inputs.day_ahead[inputs.first :], inputs.wind_mw[inputs.first :]
    ample_mw = 2 * (wind_mw.max() + battery.power_mw)
    network = pypsa.Network()
    network.set_snapshots(range(len(price)))
    network.add("Bus", ["sea", "shore"])
    network.add("Generator", "wind", bus="sea", p_nom=ample_mw, p_max_pu=wind_mw / ample_mw)
    link = {"bus0": "sea", "bus1": "shore", "efficiency": np.prod(site.network)}
    network.add("Link", "cable", p_nom=site.cable_mw, **link)
    network.add("Generator", "market", bus="shore", p_nom=ample_mw, p_min_pu=-1, marginal_cost=price)
    network.add(
        "StorageUnit",
        "battery",
        bus="shore",
        p_nom=battery.power_mw,
        max_hours=battery.usable_mwh / battery.power_mw,
        efficiency_store=PYPSA_EFFICIENCY,
        efficiency_dispatch=PYPSA_EFFICIENCY,
        marginal_cost=battery.vom_per_mwh + battery.wear_per_mwh,
    )
    day, horizon = (round(hours / site.calendar.step_hours) for hours in (24, scenario.policy.horizon_hours))
    solver = {
        "solver_name": "highs",
        "io_api": "direct",
        "solver_options": {"threads": 1, "output_flag": False},
    }
    started = time.perf_counter()
    network.optimize.optimize_with_rolling_horizon(horizon=horizon, overlap=horizon - day, **solver)
    if not network.storage_units_t.p_dispatch["battery"].sum() > 0:
        raise RuntimeError("PyPSA's battery never ran, so its time means nothing")
    return time.perf_counter() - started


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--wear", nargs="+", default=["throughput", "calendar"], help="the rules to time")
    arguments = parser.parse_args()
    print_machine()
    print("| Wear | Path | Seconds | Times the baseline's speed | Net revenue | Against the baseline's |")
    print("|---|---|---:|---:|---:|---:|")
    quickest = {}
    for wear in arguments.wear:
        sites = {
            name: site_of(arguments.scenario, {"policy.wear": wear, "solver": solver})
            for name, solver in {"baseline": BASELINE, "tuned HiGHS": "highs", "dp": "dp"}.items()
        }
        time_run(sites["dp"])  # loads or compiles the kernels
        timed = {name: time_run(site, QUICK_REPEATS if name == "dp" else 1) for name, site in sites.items()}
        for name, each in timed.items():
            print(f"| {wear} | {name} | {_beside(each, timed['baseline'])} |", flush=True)
        quickest[wear] = timed

    perfect = time_run(site_of(arguments.scenario, {"policy.name": "perfect", "solver": "dp"}), 3)
    net, bound = (perfect.run.summary[key] for key in ("battery_net", "battery_net_bound"))
    baseline_s = min(timed["baseline"].seconds for timed in quickest.values())
    print(
        f"\nPerfect foresight: {net:,.2f} against a bound of {bound:,.2f} ({1 - net / bound:.2%} below), "
        f"both in {perfect.seconds:.2f} s, or {perfect.seconds / baseline_s:.3f} of the quicker baseline"
    )
    if find_spec("pypsa"):
        seconds = time_pypsa(sites["dp"])
        ratios = ", ".join(f"{seconds / t['dp'].seconds:,.0f} with {wear}" for wear, t in quickest.items())
        print(f"PyPSA: {seconds:.1f} s. Times its speed, the dynamic programme is {ratios}")


def _beside(timed: Timed, baseline: Timed) -> str:
    net, baseline_net = (each.run.summary["battery_net"] for each in (timed, baseline))
    speed = baseline.seconds / timed.seconds
    return f"{timed.seconds:.3f} | {speed:,.1f} | {net:,.2f} | {net / baseline_net - 1:+.3%}"


if __name__ == "__main__":
    main()
