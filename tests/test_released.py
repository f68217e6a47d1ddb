"""A program written against a release keeps working, and gets the same numbers."""

import json

import pytest

from tests.support import released
from tests.support.traces import ROOT

PINNED = json.loads((ROOT / "tests" / "fixtures" / "released-0.1.0.json").read_text())


def test_every_released_name_takes_its_released_arguments():
    today = released.surface()
    assert set(PINNED["surface"]["fields"]) <= set(today["fields"])
    for name, old in PINNED["surface"].items():
        if name != "fields":
            by_position = [parameter for parameter in old if "POSITIONAL" in parameter]
            assert today[name][: len(by_position)] == by_position, name
            assert set(old) <= set(today[name]), name
            assert all("=" in new or "*" in new for new in set(today[name]) - set(old)), name


def test_every_released_flag_is_still_taken():
    today = released.flags()
    assert [(c, f) for c, old in PINNED["flags"].items() for f in old if f not in today[c]] == []


@pytest.mark.parametrize("case", PINNED["results"])
def test_seed_keeps_its_traffic_and_policy_its_assignments(case):
    assert released.outcome(*case.split()) == PINNED["results"][case]


def test_released_answers_stand():
    assert released.answers() == PINNED["answers"]
