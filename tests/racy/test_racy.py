"""Random racy C programs, which know what sequential consistency allows them to do."""

import pytest
from racy_programs import FENCE_POLICIES, GENERATOR, LEVELS, MODES, attempt, plan
from tools import ROOT, bulkcc, bulksim, qemu, run, settings

EVERY_PAIR = len(MODES) * len(LEVELS)


def check(trial, folder, *options):
    status, report = attempt(trial, folder, extra=options)
    assert status == 0, report


def build(folder, seed, *options):
    source, elf = folder / "racy.c", folder / "racy.elf"
    source.write_text(run(GENERATOR, seed).stdout)
    bulkcc("-w", "-I", ROOT / "tests/racy", *options, source, "-o", elf)
    return elf


@pytest.mark.parametrize("seed", range(len(MODES)))
def test_only_sc_outcomes(tmp_path, seed):
    check(plan("outcomes", seed), tmp_path)


@pytest.mark.parametrize("seed", [*range(64, 64 + len(MODES)), 207, 332, 1261])
def test_no_claim_is_false(tmp_path, seed):
    check(plan("audit", seed), tmp_path)


@pytest.mark.verify
@pytest.mark.parametrize("first", range(0, 2000, 100))
def test_no_claim_is_false_in_many_programs(tmp_path, first):
    for seed in range(first, first + 100):
        check(plan("audit", seed), tmp_path)


@pytest.mark.parametrize(("symptom", "status"), [("NOT SC", 1), ("deadlock", 124)])
def test_the_programs_notice_a_compiler_that_promises_nothing(tmp_path, symptom, status):
    results = (attempt(plan("outcomes", seed, "--sc=off"), tmp_path) for seed in range(40))
    assert any(seen == status and symptom in report for seen, report in results)


def test_a_seed_gives_one_program():
    assert run(GENERATOR, 7).stdout == run(GENERATOR, 7).stdout != run(GENERATOR, 8).stdout


def test_the_programs_use_the_whole_language():
    text = "".join(run(GENERATOR, seed).stdout for seed in range(200))
    constructs = """union odd_field int64_t float memcpy malloc local decoy calls qsort sscanf
        _Thread_local send_signal pthread_barrier_wait pthread_cond_wait RECURSIVE ERRORCHECK
        pthread_spin_lock pthread_rwlock_rdlock bulk_before __atomic_fetch_add BOTH_WORDS
        meet gate started""".split()
    assert [construct for construct in constructs if construct not in text] == []
    # Most scenes are small enough to be judged by their outcomes too.
    assert 0 < text.count("too many outcomes") < text.count("// Scene") / 5


def test_fences_run_on_qemu(tmp_path):
    assert qemu(build(tmp_path, 1, "--sc=fences", "-DROUNDS=4")).stdout.strip() == "ok"


@pytest.mark.verify
@pytest.mark.parametrize("first", range(1000, 1000 + 10 * EVERY_PAIR, EVERY_PAIR))
def test_only_sc_outcomes_in_every_mode_at_every_level(tmp_path, first):
    for seed in range(first, first + EVERY_PAIR):
        check(plan("outcomes", seed), tmp_path)


@pytest.mark.verify
@pytest.mark.parametrize("seed", range(40))
def test_the_programs_have_no_undefined_behaviour_that_clang_can_see(tmp_path, seed):
    # Calls through a pointer would look for a type's hash before a library function.
    options = ["-fsanitize=undefined", "-fno-sanitize=function", "-fsanitize-trap=all"]
    check(plan("outcomes", seed, "--sc=order", "none"), tmp_path, *options)


@pytest.mark.verify
@pytest.mark.parametrize("policy", FENCE_POLICIES)
def test_fences_on_the_rtl(tmp_path, policy):
    elf = build(tmp_path, 1, "--sc=fences")
    machine = settings(ordering="rc", fence=policy, jitter=20)
    assert bulksim(*machine, "--max-cycles", 5_000_000, elf).stdout == "ok\n"
