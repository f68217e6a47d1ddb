import numpy as np
import pytest

from simulator import Scenario
from simulator.splitting.outlook import BINS
from simulator.splitting.survey import survey
from simulator.splitting.trunk import Trunk
from tests.support.marks import slow


@pytest.mark.exhaustive
@pytest.mark.parametrize("policy", ["first-fit", slow("kierstead-trotter")])
@pytest.mark.parametrize("most", [np.inf, 20_000])
def test_arrays_that_grow_within_a_copy_leave_the_trunk_whole(policy, most):
    """The trunk starts empty and with small arrays, which its copies outgrow first."""
    setup = Scenario(nodes=4, load=110, channels=90, policy=policy).setup
    outlook = survey(setup, Trunk(setup, 1), lambda _: None, 1e5).outlook
    outlook = outlook._replace(scales=outlook.scales + np.array([BINS / 2, 0]))
    trunk = Trunk(setup, 0)
    found = trunk.explore(outlook, np.arange(BINS) // 450, 3, 400, lambda _: None, most)

    live = trunk.live.slots[trunk.live.slots["need"] > 0]
    room = np.full(trunk.state.room.shape, setup.units)
    for held in live:
        room[held["source"] : held["target"], held["channel"]] -= held["need"]
    assert (room == trunk.state.room).all()
    assert len(live) + trunk.live.vacant[0] == len(trunk.live.slots) > 16
    assert trunk.copies > 10
    assert found.length == 1200 if most == np.inf else found.length <= 1200
