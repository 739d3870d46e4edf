"""Random inputs for each unit's RTL and its twin. A failure prints the command that repeats it."""

import pytest
from tools import BUILD, OTHER_RTL, run

BENCHES = BUILD / "tests/twins"


def test_small_units_follow_their_twins():
    run(BENCHES / ("mutated" if OTHER_RTL else "small"), 0, 24, 15_000)


@pytest.mark.verify
@pytest.mark.parametrize("size", ["small", "large"])
def test_units_follow_their_twins_at_length(size):
    run(BENCHES / size, 100, 100, 100_000)
