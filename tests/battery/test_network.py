"""Power flow for the four designs, and the audit that watches it."""

import numpy as np
import pytest

from battery.audit import FAULTS, audit_battery, audit_network
from battery.network import route_series

EFFICIENCIES = 0.9, 0.8


def routed(wind_mw, site_mw, cable_mw, target_mw):
    sent_mw, meter_mw = np.empty((2, len(wind_mw)))
    route_series(wind_mw, site_mw, cable_mw, target_mw, *EFFICIENCIES, sent_mw, meter_mw)
    return sent_mw, meter_mw


def one_interval(wind_mw, onshore_mw, offshore_mw):
    return np.array([wind_mw], float), np.array([[onshore_mw], [offshore_mw]], float), np.array([10.0])


@pytest.mark.parametrize(
    ("wind", "onshore", "offshore", "target", "sent", "meter"),
    [
        pytest.param(5, 0, 0, np.inf, 5, 3.6, id="wind alone"),
        pytest.param(12, 0, 0, np.inf, 10, 7.2, id="the cable binds where it sends"),
        pytest.param(5, 0, 0, -np.inf, 0, 0, id="curtailed at a negative price"),
        pytest.param(5, 0, 0, 1.44, 2, 1.44, id="curtailed to a position"),
        pytest.param(12, -2, 0, np.inf, 10, 5.6, id="onshore cannot catch what the cable spills"),
        pytest.param(1, -2.5, 0, np.inf, 1, -2, id="onshore tops up from the grid"),
        pytest.param(12, 0, -2, np.inf, 10, 7.2, id="offshore catches the spill"),
        pytest.param(9, 0, 3, np.inf, 10, 7.2, id="offshore competes with the wind"),
        pytest.param(0, 0, -1.8, np.inf, -1.8, -2.5, id="offshore charges through both links"),
        pytest.param(5, 0, -9.5, -np.inf, -9, -12.5, id="the cable binds towards the sea"),
        pytest.param(0, 3, -1.8, np.inf, -1.8, 0.8, id="onshore feeds offshore"),
        pytest.param(4, 1, 2, np.inf, 6, 5.12, id="both discharge"),
    ],
)
def test_flows_worked_out_on_paper(wind, onshore, offshore, target, sent, meter):
    flows = routed(*one_interval(wind, onshore, offshore), np.array([target], float))
    assert np.ravel(flows) == pytest.approx([sent, meter])


def test_random_flows_pass_the_audit():
    rng = np.random.default_rng(0)
    wind_mw, cable_mw = rng.uniform(0, 10, (2, 2000)) * (rng.random((2, 2000)) < 0.8)
    site_mw = np.array([rng.normal(0, 4, 2000), rng.uniform(-wind_mw - 0.9 * cable_mw, cable_mw)])
    flows = routed(wind_mw, site_mw, cable_mw, rng.choice([np.inf, -np.inf, 0, 3, -1], 2000))
    assert audit_network(wind_mw, site_mw, cable_mw, *flows, *EFFICIENCIES) == (0, 0)


@pytest.mark.parametrize(
    ("wind", "offshore", "sent", "meter", "fault"),
    [
        (5, 0, 5.001, 3.60072, "curtailment"),
        (5, 2, 1, 0.72, "curtailment"),
        (12, 0, 10.001, 7.20072, "overloaded"),
        (0, -9.9, -9.9, -13.75, "overloaded"),
        (5, 0, 5, 3.6001, "do not balance"),
        (0, -1.8, -1.8, -1.296, "do not balance"),
        (5, 0, 5, np.nan, "do not balance"),
    ],
)
def test_the_audit_catches_a_wrong_flow(wind, offshore, sent, meter, fault):
    flows = np.array([[sent], [meter]], float)
    assert fault in FAULTS[audit_network(*one_interval(wind, 0, offshore), *flows, *EFFICIENCIES)[0]]


def audited(power_mw, soc):
    """A 10 MWh, 4 MW battery that first charges lawfully from 50 to 60%."""
    return audit_battery(np.array([-1.25, power_mw]), np.array([0.5, 0.6, soc]), 1.0, 10.0, 4.0, 0.1, 0.9)


def test_the_audit_counts_energy_through_the_cells():
    assert audited(2.4, 0.3) == pytest.approx((0, 0, 1, 3))


@pytest.mark.parametrize(
    ("power_mw", "soc", "fault"),
    [
        (-4, 0.901, "left its limits"),
        (4, 0.099, "left its limits"),
        (0, np.nan, "left its limits"),
        (4.01, 0.1, "rating"),
        (-4.01, 0.9, "rating"),
        (np.nan, 0.6, "rating"),
        (1.01, 0.5, "made energy"),
        (-0.99, 0.7, "made energy"),
    ],
)
def test_the_audit_catches_a_wrong_battery(power_mw, soc, fault):
    found, interval, *_ = audited(power_mw, soc)
    assert fault in FAULTS[found] and interval == 1
