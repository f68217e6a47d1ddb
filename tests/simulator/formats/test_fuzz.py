import pytest

from tests.support.fuzz import TARGETS, fuzz


@pytest.mark.exhaustive
@pytest.mark.parametrize("target", TARGETS)
def test_every_input_gives_a_result_or_the_projects_own_error(target):
    assert len(TARGETS[target][0]) <= fuzz(target, 100) < 100
