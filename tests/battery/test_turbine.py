import numpy as np
import pandas as pd
import pytest

from battery.turbine import generic_power_curve, power_share


def test_the_generic_curve_starts_rises_with_the_cube_and_cuts_out():
    shares = power_share(np.array([0, 3, 8, 11.4, 25, 25.01, 35]), generic_power_curve())
    assert shares == pytest.approx([0, 0, 485 / 1454.544, 1, 1, 0, 0])


def test_a_given_curve_is_interpolated_and_its_cut_out_can_be_moved():
    curve, speed_ms = (np.array([4.0, 10, 20]), np.array([0.1, 1, 1])), np.array([3.9, 7, 18, 22])
    assert power_share(speed_ms, curve) == pytest.approx([0, 0.55, 1, 0])
    assert power_share(speed_ms, curve, 15) == pytest.approx([0, 0.55, 0, 0])
    assert power_share(speed_ms, curve, 25) == pytest.approx([0, 0.55, 1, 1])


def test_a_missing_speed_is_not_taken_for_calm():
    assert np.isnan(power_share(np.array([np.nan]), generic_power_curve())).all()


def test_the_generic_curve_yields_about_what_the_nrel_turbine_does(real_data):
    speed_ms = pd.read_csv(real_data / "long-island/wind_toolkit_2013.csv")["windspeed_120m_ms"].to_numpy()
    table = pd.read_csv(real_data / "other/NREL_Reference_5MW_126.csv").to_numpy()
    published = power_share(speed_ms, (table[:, 0], table[:, 1] / 5000)).mean()
    assert published == pytest.approx(0.49, abs=0.005)
    assert power_share(speed_ms, generic_power_curve()).mean() == pytest.approx(published, rel=0.04)
