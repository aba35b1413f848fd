import numpy as np

from markets.settlement import export_target_mw, settle


def test_the_position_is_paid_day_ahead_and_the_deviation_in_real_time():
    position, delivered, day_ahead, real_time = np.array([[10.0, -2], [7, 1], [50, 20], [80, -10]])
    paid = settle(position, delivered, day_ahead, real_time, 5)
    assert np.array(paid).tolist() == [[500, -40], [-240, -30], [15, 15]]


def test_no_other_output_earns_more_than_the_target():
    price, outputs = np.random.default_rng(0).uniform(-30, 30, 200), np.arange(11.0)[:, None]
    earned = price * outputs - 12 * np.abs(outputs - 4)
    assert (export_target_mw(price, 4.0, 12.0).clip(0, 10) == earned.argmax(axis=0)).all()
