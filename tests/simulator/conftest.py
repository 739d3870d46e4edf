import pytest
from tools import ROOT, bulkcc


@pytest.fixture(scope="session")
def race(tmp_path_factory):
    elf = tmp_path_factory.mktemp("race") / "race.elf"
    bulkcc("-O1", "-g", "--sc=order", ROOT / "tests/simulator/race.c", "-o", elf)
    return elf
