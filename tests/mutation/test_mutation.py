"""The quick tests of the RTL, run against each mutant until one fails."""

import os
import re
import sys
import tomllib
from pathlib import Path

import pytest
from mutation.mutants import number, sample
from tools import BUILD, ROOT, run

REASONS = tomllib.loads((Path(__file__).parent / "survivors.toml").read_text())
SAMPLE = sample()
MUTANTS = [(part, mutant) for part, mutants in SAMPLE.items() for mutant in mutants]

# The tests that are most likely to fail come first.
SUITES = ["twins", "stress", "timing", "isa", "hazards"]
ORDERS = {"core": [*SUITES[1:], "fpu"], "cache": SUITES[1:], "fpu": ["fpu"]}


def first_failure(switch, suites, folder):
    environment = os.environ | {
        "BULK_MUTANT": str(switch),
        "BULK_TEST_RTL": str(BUILD / "mutated"),
    }
    options = "-c tests/pytest.ini -x -rf --tb=no".split()
    choice = (
        "-m",
        "not verify",
        "-k",
        "not model and not direct",
        *(f"tests/{suite}" for suite in suites),
    )
    command = sys.executable, "-m", "pytest", *options, "--basetemp", folder / "runs", *choice
    result = run(*command, cwd=ROOT, env=environment, status=None)
    assert result.returncode in (0, 1), result.stdout + result.stderr
    return re.search(r"^FAILED (\S+)", result.stdout, re.M)[1] if result.returncode else None


@pytest.mark.verify
def test_the_copy_passes_with_no_mutant_on(tmp_path):
    assert first_failure(0, [*SUITES, "fpu"], tmp_path) is None


@pytest.mark.verify
@pytest.mark.parametrize("part, mutant", MUTANTS, ids=[mutant.name for _, mutant in MUTANTS])
def test_caught_or_explained(part, mutant, tmp_path):
    failure = first_failure(number(mutant), ORDERS.get(part, SUITES), tmp_path)
    print(f"{mutant}\n  {'caught by ' + failure if failure else 'survived'}")
    assert failure or mutant.name in REASONS


@pytest.mark.verify
def test_at_most_one_in_twenty_survives():
    names = {mutant.name for _, mutant in MUTANTS}
    assert len(names) >= 100 and REASONS.keys() <= names
    assert 20 * len(REASONS) <= len(names)
