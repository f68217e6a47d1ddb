import numpy as np
import pytest

from simulator.forecasting.backtest import backtest
from simulator.forecasting.events import Demand, Known
from simulator.forecasting.history import History
from tests.support.histories import drawn


def history_of(starts, ends):
    return History(starts, ends, starts.min()).until(0.0)


def test_long_history_gives_back_its_rates():
    fitted = history_of(*drawn(1, 4000, 0.2, 0.15, 6)).fitted
    assert fitted == pytest.approx((4000, 0.2, 0.15), rel=0.05)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("orders", "trend", "churn"), [(15, 0.2, 0.1), (90, -0.1, 0.3)])
def test_band_covers_the_true_future_four_times_in_five(orders, trend, churn):
    # The first history has about 40 orders.
    rng, covered = np.random.default_rng(0), 0
    for seed in range(200):
        starts, ends = drawn(seed, orders, trend, churn, 4, 3)
        history = history_of(starts, ends)
        live = int(history.live_at(np.zeros(1))[0])
        known = Known(np.zeros(live, int), np.zeros(live), np.full(live, np.inf))
        demand = Demand(known, live, np.ones(1), 3, 10**5, history)
        futures = [(demand.events(demand.drawn(rng), rng).end > 3).sum() for _ in range(60)]
        low, high = np.quantile(futures, [0.1, 0.9], method="weibull")
        covered += low <= (ends > 3).sum() <= high
    assert 0.72 <= covered / 200 <= 0.88


@pytest.mark.exhaustive
def test_backtest_is_mostly_inside_and_finds_a_trend_that_has_changed():
    rng = np.random.default_rng(0)
    inside = [backtest(history_of(*drawn(s, 60, 0.2, 0.1, 6)), rng).is_inside for s in range(30)]
    assert sum(inside) >= 20
    starts, ends = drawn(1, 60, 0.2, 0.1, 6)
    assert not backtest(history_of(starts[starts < -2], ends[starts < -2]), rng).is_inside


def test_bunches_are_told_from_chance_and_from_dates_by_the_month():
    histories = [drawn(seed, 80, 0.2, 0.1, 5) for seed in range(20)]
    assert [history_of(*own).bunching for own in histories] == [1] * 20
    monthly = [history_of(np.floor(12 * starts) / 12, ends).bunching for starts, ends in histories]
    assert monthly.count(1) >= 18
    starts, ends = drawn(1, 12, 0.2, 0.1, 5)
    assert history_of(starts.repeat(8), ends.repeat(8)).bunching > 3
