import pytest

from simulator import InputError
from topologies import ChannelPlan, Line
from topologies.network import Network


def test_node_is_found_by_position_or_by_name_in_any_case():
    line = Line(["Köln", "Bad  Ems", "7"])
    assert [line.index(node) for node in (1, "KÖLN", " bad ems ", "7")] == [1, 0, 1, 2]
    with pytest.raises(InputError, match="Did you mean 'Köln'"):
        line.index("Koln")


def test_channels_are_numbered_fiber_by_fiber():
    plan = ChannelPlan(wavelengths=40, fibers=3)
    assert (plan.installed, plan.locate(40), plan.locate(41)) == (120, (1, 40), (2, 1))


def test_demand_against_the_corridors_direction_and_past_its_ends_is_clipped():
    network = Network(
        "PABCQ", [(i, i + 1, None) for i in range(4)], demands=[(4, 0, 2.0), (0, 1, 9.0)]
    )
    corridor = network.corridor("A", "C")
    assert (corridor.line, corridor.demands) == (Line("ABC"), [(2, 0, 2.0)])
