"""The examples, compiled and run as a user would."""

import pytest
from machines import FENCE_POLICIES
from tools import ROOT, bulkcc, bulksim, qemu, settings

ANSWERS = {
    "peterson": "counter = 1000, expected 1000\n",
    "seqlock": "200 updates, 0 torn reads\n",
    "ring": "1000 items, 0 out of order\n",
    "histogram": "126 142 128 143 104 122 144 130 106 121 124 117 137 121 105 130\n",
}


def build(folder, name, *options):
    elf = folder / f"{name}.elf"
    bulkcc("-O2", *options, ROOT / f"fw/examples/{name}.c", "-o", elf)
    return elf


def on_rtl(harts, size):
    """Every combination is in `make verify`. `make test` has each size and each count of harts."""
    is_quick = (harts, size) in [(1, 1), (2, 7), (4, 1000), (8, 1000)]
    return pytest.param(harts, size, marks=[] if is_quick else pytest.mark.verify)


@pytest.mark.parametrize("name", ANSWERS)
@pytest.mark.parametrize("harts, size", [on_rtl(h, s) for h in (1, 2, 4, 8) for s in (1, 7, 1000)])
def test_co_simulated(name, harts, size, tmp_path):
    options = settings(harts=harts, chunk_size=size, jitter=3)
    result = bulksim(*options, build(tmp_path, name, "--sc=order"))
    assert result.stdout == ANSWERS[name]
    assert "were sequentially consistent" in result.stderr and "lockstep" in result.stderr


@pytest.mark.parametrize("name", ANSWERS)
def test_on_the_model(name, tmp_path):
    elf = build(tmp_path, name)
    for harts, size in [(1, 7), (2, 1), (4, 7), (8, 1), (16, 1000)]:
        options = settings(harts=harts, chunk_size=size, jitter=3)
        assert bulksim("--engine", "model", "--check", *options, elf).stdout == ANSWERS[name]


@pytest.mark.parametrize("name", ANSWERS)
def test_ordered_code_is_right_on_sc(name, tmp_path):
    assert bulksim("--ordering", "sc", build(tmp_path, name, "--sc=order")).stdout == ANSWERS[name]


@pytest.mark.parametrize("policy", FENCE_POLICIES)
def test_the_race_free_example_is_right_on_rc(policy, tmp_path):
    options = ["--ordering", "rc", *settings(fence=policy, jitter=3)]
    elf = build(tmp_path, "histogram", "--sc=off")
    assert bulksim(*options, elf).stdout == qemu(elf).stdout == ANSWERS["histogram"]


def test_the_ring_breaks_without_the_compiler(tmp_path):
    elf = build(tmp_path, "ring", "--sc=off")
    result = bulksim("--max-cycles", "400K", elf, status=None)
    assert result.returncode in (1, 124) and result.stdout != ANSWERS["ring"]
