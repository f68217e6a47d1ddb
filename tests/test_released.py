"""A program written against a release keeps working, and gets the same numbers."""

import json

import pytest

from tests.support import released
from tests.support.traces import ROOT

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted((ROOT / "tests" / "fixtures").glob("released-*.json"))
}


@pytest.fixture(params=RELEASES)
def pinned(request):
    return RELEASES[request.param]


def test_every_released_name_takes_its_released_arguments(pinned):
    today = released.surface()
    assert set(pinned["surface"]["fields"]) <= set(today["fields"])
    for name, old in pinned["surface"].items():
        if name != "fields":
            by_position = [parameter for parameter in old if "POSITIONAL" in parameter]
            assert today[name][: len(by_position)] == by_position, name
            assert set(old) <= set(today[name]), name
            assert all("=" in new or "*" in new for new in set(today[name]) - set(old)), name


def test_every_released_flag_is_still_taken(pinned):
    today = released.flags()
    assert [(c, f) for c, old in pinned["flags"].items() for f in old if f not in today[c]] == []


def test_seed_keeps_its_traffic_and_policy_its_assignments(pinned):
    assert {case: released.outcome(*case.split()) for case in pinned["results"]} == pinned[
        "results"
    ]


def test_released_answers_stand(pinned):
    assert released.answers() == pinned["answers"]
