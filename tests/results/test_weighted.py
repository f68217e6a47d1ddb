"""The intervals of weighted blocks, on made-up stretches."""

import numpy as np
import pytest

from results.estimation.weighted import Weighted, WeightedEstimates
from simulator import Scenario
from simulator.studies.runs import measure

LENGTH = 1000


@pytest.fixture(scope="module")
def estimated():
    main = measure(Scenario(nodes=2, channels=9, policy="first-fit", requests=100).setup, 1)

    def build(blocks):
        by_batch = np.bincount(np.arange(len(blocks)) % 30, blocks)
        weighted = Weighted(
            stretches=np.stack([np.full(len(blocks), LENGTH), blocks, blocks], 1),
            batches=np.full(30, LENGTH * len(blocks) / 30),
            offered={"by_class": np.ones((1, 2))},
            blocked={"by_class": np.append(blocks.sum(), by_batch)[None]},
            missed={"by_class": np.zeros(1)},
            grain=1e-9,
            causes=(0, 0),
            is_long=True,
            facts={},
        )
        return WeightedEstimates(main.measurement, main.context, weighted)

    return build


def test_intervals_cover_the_mean_of_lumpy_stretches(estimated):
    rng = np.random.default_rng(1)
    draws = rng.lognormal(0, 1, (400, 600)) * (rng.random((400, 600)) < 0.1) * 1e-6
    found = [estimated(blocks).blocking() for blocks in draws]
    truth = 0.1 * np.exp(0.5) * 1e-6 / LENGTH
    assert 0.94 <= np.mean([own["low"] <= truth <= own["high"] for own in found]) <= 0.995


def test_few_heavy_stretches_draw_a_warning_and_are_never_precise(estimated):
    blocks = np.full(600, 1e-6)
    assert estimated(blocks).blocking_doubts() == []
    blocks[7] = 9e-4
    assert "a few copies carry 60%" in estimated(blocks).blocking_doubts()[0]
    assert not estimated(blocks).is_precise(1e9)
