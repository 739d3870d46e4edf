"""Spin searches every state of the commit protocol's model, at several sizes."""

import re
import shutil
from pathlib import Path

import pytest
from tools import run

HERE = Path(__file__).parent

# See commit.pml. Without a bound, the programs are of any length.
ONE_LINE = {
    "HARTS": 2,
    "LINES": 1,
    "DIRECTORIES": 1,
    "CHUNKS": 1,
    "MSHRS": 1,
    "ALIAS": 0,
    "PRIVATE": 1,
    "ACCESSES": 0,
    "MISSES": 0,
    "UPSETS": 0,
}
TWO_LINES = ONE_LINE | {"LINES": 2, "ACCESSES": 2, "MISSES": 2, "UPSETS": 1}
TWO_MISSES = TWO_LINES | {"MSHRS": 2}
SIZES = {
    "one-line": ONE_LINE,
    "two-chunks": ONE_LINE | {"CHUNKS": 2},
    "nothing-private": ONE_LINE | {"CHUNKS": 2, "PRIVATE": 0},
    "two-misses": TWO_MISSES,
    "aliases": TWO_MISSES | {"ALIAS": 1},
    "two-directories": TWO_MISSES | {"DIRECTORIES": 2},
    "three-harts": TWO_LINES | {"HARTS": 3, "ACCESSES": 1, "MISSES": 1},
}

NOT_SC, DEADLOCK = r"saw", r"missing|requesting"
GUARDS = {
    "ARBITER_CHECKS_R": NOT_SC,
    "ARBITER_CHECKS_W": NOT_SC,
    "SPOILS_FILLS": NOT_SC,
    "KEEPS_SHARER": NOT_SC,
    "GIVES_SAVED": NOT_SC,
    "JOINS_W": NOT_SC,
    "DISPLACEMENT_SQUASHES": NOT_SC,
    "SNOOPS_FOLLOW_FILLS": NOT_SC,
    "CEDES_ONLY_UNUSED": NOT_SC,
    "ARBITER_NEVER_WAITS": DEADLOCK,
    "REQUEUES": DEADLOCK,
}
TWO_MISS_GUARDS = "SPOILS_EVERY_FILL", "FILL_ENDS_ONE_MISS"


def search(folder, size, fault="NO_FAULT", optimise="-O0"):
    for path in HERE.glob("*.pml"):
        shutil.copy(path, folder)
    defines = [f"-D{name}={value}" for name, value in (size | {"FAULT": fault}).items()]
    run("spin", *defines, "-a", "commit.pml", cwd=folder)
    flags = "-w -DSAFETY -DNOREDUCE -DMEMLIM=6000"
    run("gcc", optimise, *flags.split(), "pan.c", "-o", "pan", cwd=folder)
    return run("./pan", "-m1000000", "-n", cwd=folder).stdout


def states_without_error(report):
    assert "errors: 0" in report, report
    assert not re.search(r"too small|not completed|out of memory|MEMLIM", report), report
    return int(float(re.search(r"(\S+) states, stored", report)[1]))


def test_two_harts_on_one_line(tmp_path):
    assert states_without_error(search(tmp_path, ONE_LINE)) > 10_000


@pytest.mark.verify
@pytest.mark.parametrize("name", SIZES)
def test_sc_and_free_of_deadlock(name, tmp_path):
    print(name, states_without_error(search(tmp_path, SIZES[name], optimise="-O1")), "states")


@pytest.mark.verify
@pytest.mark.parametrize("guard", GUARDS)
def test_each_guard_is_needed(guard, tmp_path):
    report = search(tmp_path, ONE_LINE, guard)
    assert re.search(rf"assertion violated .*({GUARDS[guard]})", report), report


@pytest.mark.verify
@pytest.mark.parametrize("guard", TWO_MISS_GUARDS)
def test_each_miss_needs_its_own_stale_flag(guard, tmp_path):
    report = search(tmp_path, TWO_MISSES | {"ACCESSES": 1}, guard)
    assert re.search(rf"assertion violated .*({NOT_SC})", report), report
