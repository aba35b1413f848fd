import numpy as np
import pytest

from markets.finance import Finance, internal_rate, payback_years


def test_annuities_match_the_tables():
    assert [Finance().annuity(years) for years in (10, 20)] == pytest.approx([0.142378, 0.094393], abs=1e-6)
    assert Finance(discount_rate=0).annuity(8) == 0.125


def test_the_first_flow_is_not_discounted():
    assert Finance(discount_rate=0.1).present_value(np.array([-100.0, 110, 121])) == pytest.approx(100)


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 10, 110], 0.1),
        ([-100, 50], -0.5),
        ([-100, -5, -5], None),
        ([0, 5], None),
        ([-9, 1, -20], None),
    ],
)
def test_the_internal_rate_is_given_only_where_there_is_one(flows, rate):
    assert internal_rate(np.array(flows, float)) == pytest.approx(rate)


def test_renewals_can_make_several_internal_rates_and_the_highest_is_given():
    flows = np.array([-536_000.0] + [27_000] * 25)
    flows[12::12] -= 165_000
    rates = np.linspace(-0.9, 1, 19_001)
    crossings = rates[1:][np.diff((1 + rates[:, None]) ** -np.arange(26) @ flows > 0)]
    assert len(crossings) == 3
    assert internal_rate(flows) == pytest.approx(crossings.max(), abs=1e-4)


def test_any_internal_rate_makes_the_flows_worth_nothing():
    rng = np.random.default_rng(0)
    for _ in range(200):
        flows = np.append(-1e6, rng.uniform(0.1, 1, 25) * 10 ** rng.uniform(0, 7))
        terms = flows / (1 + internal_rate(flows)) ** np.arange(26)
        assert abs(terms.sum()) < 1e-6 * np.abs(terms).sum()


@pytest.mark.parametrize(
    ("flows", "years"),
    [([-100, 40, 40, 40], 2.5), ([-100, 40, 40], None), ([-100, 150, -100, 200], 2.25), ([0, 5], 0)],
)
def test_payback_is_when_the_total_turns_positive_for_good(flows, years):
    assert payback_years(np.array(flows, float)) == pytest.approx(years)
