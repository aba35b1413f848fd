import numpy as np
import pytest

from markets.noise import red_noise
from markets.synthetic import synthetic_series


@pytest.mark.parametrize("kind", ["day_ahead", "real_time", "speed"])
def test_a_synthetic_year_depends_on_its_seed_and_not_on_its_neighbours(kind):
    alone = synthetic_series(kind, 2013, 2013, 0)
    assert alone.name.startswith("synthetic")
    assert np.array_equal(alone.values, synthetic_series(kind, 2012, 2013, 0).values[8784:])
    assert not np.array_equal(alone.values, synthetic_series(kind, 2013, 2013, 1).values)


@pytest.mark.parametrize(("kind", "mean"), [("day_ahead", 64.40), ("real_time", 64.40), ("speed", 8.75)])
def test_synthetic_means_are_near_those_of_long_island_in_2013(kind, mean):
    assert synthetic_series(kind, 2013, 2013, 0).values.mean() == pytest.approx(mean, rel=0.04)


def test_red_noise_has_unit_variance_and_the_correlation_asked_for():
    path = red_noise(np.random.default_rng(0), 100_000, 6)
    assert path.std() == pytest.approx(1, abs=0.02)
    assert np.corrcoef(path[6:], path[:-6])[0, 1] == pytest.approx(1 / np.e, abs=0.02)
