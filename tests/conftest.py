from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

pytest.register_assert_rewrite("tests.battery.physics", "tests.policies.windows", "tests.sim.accounts")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real prices and wind, which is not part of the repository."""
    if not SHARED_DATA.is_dir():
        pytest.skip("real data is absent: it belongs in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session")
def gurobi():
    """The gurobipy module, where it is installed and licensed."""
    gurobipy = pytest.importorskip("gurobipy")
    try:
        gurobipy.Env(params={"OutputFlag": 0}).dispose()
    except gurobipy.GurobiError as error:
        pytest.skip(f"Gurobi has no usable licence: {error}")
    return gurobipy
