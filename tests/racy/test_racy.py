"""Random racy C programs, which know what sequential consistency allows them to do."""

import pytest
from tools import BUILD, ROOT, bulkcc, bulksim, qemu, run, settings

LEVELS = ["none", "escape", "delay", "full"]
POLICIES = ["baseline", "readspec", "writeahead", "selective"]


def build(folder, seed, cases, *options):
    source, elf = folder / "racy.c", folder / "racy.elf"
    source.write_text(run(BUILD / "tests/racy/racy", seed, cases).stdout)
    bulkcc("-O2", "-I", ROOT / "tests/racy", *options, source, "-o", elf)
    return elf


def simulate(elf, ordering, engine="model", status=0, **values):
    machine = ["--engine", engine, "--ordering", ordering, *settings(jitter=20, **values)]
    return bulksim(*machine, elf, status=status).stdout


@pytest.mark.parametrize("seed", range(4))
def test_fences_give_sc_on_the_relaxed_machine(tmp_path, seed):
    elf = build(tmp_path, seed, 6, "--sc=fences", f"--analysis={LEVELS[seed]}")
    assert simulate(elf, "rc", fence=POLICIES[seed]).count("case") == 6


@pytest.mark.parametrize("ordering", ["bulk", "sc"])
def test_order_gives_sc(tmp_path, ordering):
    assert simulate(build(tmp_path, 5, 6, "--sc=order"), ordering).count("case") == 6


def test_the_programs_notice_a_compiler_that_promises_nothing(tmp_path):
    elf = build(tmp_path, 6, 6, "--sc=off")
    assert "NOT SC" in simulate(elf, "rc", status=1)


def test_fences_run_on_qemu(tmp_path):
    elf = build(tmp_path, 6, 4, "--sc=fences", "-DROUNDS=4")
    assert qemu(elf).stdout.count("case") == 4


@pytest.mark.verify
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("seed", range(100, 110))
def test_fences_at_every_level_under_every_policy(tmp_path, seed, level):
    elf = build(tmp_path, seed, 8, "--sc=fences", f"--analysis={level}")
    for policy in POLICIES:
        assert simulate(elf, "rc", fence=policy).count("case") == 8


@pytest.mark.verify
@pytest.mark.parametrize("policy", POLICIES)
def test_fences_on_the_rtl(tmp_path, policy):
    elf = build(tmp_path, 3, 6, "--sc=fences")
    assert simulate(elf, "rc", engine="cosim", fence=policy).count("case") == 6
