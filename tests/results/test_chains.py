import pytest

from results.views.chains import Chains
from simulator import design
from tests.support.traces import ROOT

DATA = ROOT / "examples" / "data"
LONG = {"topology": DATA / "long-line.csv", "effort": 0}


@pytest.mark.parametrize(
    "more", [{"capacity": "400G"}, {"transponders": DATA / "transponders.csv"}], ids=len
)
def test_each_chain_runs_from_end_to_end_and_each_lightpath_has_its_circuits(more):
    result = design(DATA / "long-services.csv", **LONG, **more)
    chains, place = Chains(result), result.summary()["line"]["nodes"].index
    for circuit, chain in zip(chains.circuits, chains.chains, strict=True):
        ends = [place(chains.lightpaths[at][end]) for at in chain for end in ("source", "target")]
        assert [ends[0], ends[-1]] == sorted(place(circuit[end]) for end in ("source", "target"))
        assert ends[1:-1:2] == ends[2::2]
    assert [own.total() for own in chains.riders] == result.lightpaths["circuits"].tolist()
    assert chains.search("lh-1").total() == 3
    assert {name[:4] for name, _ in chains.search("mádrid LISBOA")} == {"LH-2"}
    assert not chains.search("nowhere")
