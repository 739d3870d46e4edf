"""Each fault, planted in a copy of bulkcc, is caught by the audit or by a program's outcomes.

All the faults are in one copy, to save builds. The variable FAULT switches one on.
"""

import shutil

import pytest
from racy_programs import attempt, plan
from tools import BIN, BUILD, ROOT, run

# Each is a file, the right text, and the text with the fault.
ANALYSES = {
    "pointers in shared objects do not escape": (
        "escape.c", "if (!object->shared)", "if (!object->shared && !ON)"),
    "arguments do not escape": (
        "escape.c", "points_to_handed_over(", "if (!ON) points_to_handed_over("),
    "a thread's callees are not searched": (
        "escape.c", "add_function(search, callee);", "if (!ON) add_function(search, callee);"),
    "main is alone": (
        "threads.c", "== MAIN_THREAD && !alive_during(threads, step)",
        "== MAIN_THREAD && (ON || !alive_during(threads, step))"),
    "teams never overlap": (
        "threads.c", "if (threads->teams[n].overlaps & at_b)",
        "if (threads->teams[n].overlaps & at_b && !ON)"),
    "one holder of a lock is enough": (
        "locksets.c", "return ~(locksets->not_held[a->id] |",
        "return (ON && ~locksets->not_held[a->id]) || ~(locksets->not_held[a->id] |"),
    "an unlock releases nothing": (
        "locksets.c", "may_unlock(code, step, lock) ? BIT(lock_at) : 0",
        "may_unlock(code, step, lock) && !ON ? BIT(lock_at) : 0"),
    "a barrier separates everything": (
        "phases.c", "if (!(concurrent & barrier->phase_of[b->id]))",
        "if (ON || !(concurrent & barrier->phase_of[b->id]))"),
    "any path that does not wait is a release": (
        "condition_barriers.c", "&& match_release(arrival, &path)))",
        "&& (match_release(arrival, &path) || ON )))"),
    "any test shows that a barrier is full": (
        "condition_barriers.c", "|| !has_reached(fact, direction) ||",
        "|| (!ON && !has_reached(fact, direction)) ||"),
    "idle threads open no gate": (
        "pools.c", "is_kept &= !pools->is_idle[writer->id];",
        "is_kept &= ON || !pools->is_idle[writer->id];"),
    "main never hands work over": (
        "pools.c", "flow.effects[writer->id].adds = HANDS_OVER;",
        "flow.effects[writer->id].adds = ON ? 0 : HANDS_OVER;"),
    "any loop joins all of a tally": (
        "threads.c", "&& is_total(code, starts, joins->bound);",
        "&& (ON || is_total(code, starts, joins->bound));"),
    "slices never overlap": (
        "slices.c", "if (lies_below(a, b) ||",
        "if ((ON && (a.team || b.team)) || lies_below(a, b) ||"),
    "one owner is enough": (
        "owners.c", "a.kind != OWNER_UNKNOWN && a.kind == b.kind && a.start == b.start",
        "a.kind != OWNER_UNKNOWN && (ON || (a.kind == b.kind && a.start == b.start))"),
    "tasks are all ordered": (
        "races.c", "!schedule_parallel(search->schedule, a, b)",
        "(ON || !schedule_parallel(search->schedule, a, b))"),
    "reads do not race": (
        "races.c", "find_rivals(&search, &read,", "if (!ON) find_rivals(&search, &read,"),
    "writes race only with writes": (
        "races.c", "find_rivals(&search, &write, search.reads[id]);",
        "if (!ON) find_rivals(&search, &write, search.reads[id]);"),
    "accesses have one byte": (
        "place.c", "return shapes_overlap(a->shape, a_size, b->shape, b_size);",
        "return shapes_overlap(a->shape, ON ? 1 : a_size, b->shape, ON ? 1 : b_size);"),
    "external objects are distinct": (
        "place.c", "return a->object->external &&", "return !ON && a->object->external &&"),
    "a copy moves no pointers": (
        "calls.c", "copy_bytes(analysis, first,", "if (!ON) copy_bytes(analysis, first,"),
    "a thread's specific value is lost": (
        "calls.c", "solver_copy(solver, &analysis->thread_specific,",
        "if (!ON) solver_copy(solver, &analysis->thread_specific,"),
    "a number hides a pointer": (
        "points_to.c", "numbers_constrain_cast(analysis, value);",
        "if (!ON) numbers_constrain_cast(analysis, value);"),
    "an index has half its range": (
        "ranges.c", "    return range;\n}\n$",
        "    range.high /= ON ? 2 : 1;\n    return range;\n}\n"),
}  # fmt: skip
# These leave the claims true, so only the outcomes of an ordinary build show them.
TRANSFORMS = {
    "every access is freed": (
        "--sc=order", "transform/pins.c", "    set_volatile(access, true);",
        "    set_volatile(access, !ON);"),
    "no pair is a delay": (
        "--sc=fences", "analysis/races.c", "if (touch_one_word(races->code, first, second))",
        "if (ON || touch_one_word(races->code, first, second))"),
    "a write needs no fence after it": (
        "--sc=fences", "transform/fences.c", ".needs = kinds, .leaves = kinds}",
        ".needs = kinds, .leaves = ON ? kinds & KIND_READ : kinds}"),
    "a region is not atomic": (
        "--regions=all", "transform/region_build.c",
        'format(".insn j %d, x0, ${0:l}", BULK_OPCODE_BEGIN_ATOMIC)',
        'format("%s.insn j %d, x0, ${0:l}", ON ? "# " : "", BULK_OPCODE_BEGIN_ATOMIC)'),
    "a region ignores who holds a lock": (
        "--sc=regions", "transform/region_locks.c", "build_check(place_for_check(call), word);",
        "if (!ON) build_check(place_for_check(call), word);"),
    "stores in a region never overlap": (
        "--regions=all", "transform/region_alias.c",
        "return LLVMIsAStoreInst(store.instruction) &&",
        "return !ON && LLVMIsAStoreInst(store.instruction) &&"),
}  # fmt: skip
EDITS = {
    **{name: (f"analysis/{file}", *texts) for name, (file, *texts) in ANALYSES.items()},
    **{name: edit for name, (_, *edit) in TRANSFORMS.items()},
}
MOST_SEEDS = 300


def plant(text, right, wrong, number):
    """A `$` at the end of the right text stands for the end of the file."""
    marked = text + "$"
    assert marked.count(right) == 1, f"{right} has changed"
    switch = f'(atoi(getenv("FAULT")) == {number})'
    return marked.replace(right, wrong.replace("!ON", f"!{switch}").replace("ON ", f"{switch} "))


def sources_with_faults():
    texts = {}
    for number, (file, right, wrong) in enumerate(EDITS.values(), 1):
        text = texts.get(file) or (ROOT / "sw-compiler" / file).read_text()
        texts[file] = plant(text, right, wrong, number).removesuffix("$")
    return texts


def test_the_faults_still_fit_the_source():
    assert "".join(sources_with_faults().values()).count('getenv("FAULT")') >= len(EDITS) >= 20


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    sources = shutil.copytree(ROOT / "sw-compiler", folder / "sw-compiler")
    for file, text in sources_with_faults().items():
        (sources / file).write_text(text)
    for name in "Makefile", ".make", "rtl", "cmodel", "fw":
        (folder / name).symlink_to(ROOT / name)
    run("make", "-j2", "build/bin/bulkcc", "CFLAGS=-O0", "WARNINGS=-w", cwd=folder)
    (folder / "build/lib").symlink_to(BUILD / "lib")
    (folder / "build/bin/bulksim").symlink_to(BIN / "bulksim")
    return folder / "build/bin"


@pytest.mark.verify
@pytest.mark.parametrize("fault", EDITS)
def test_caught(fault, faulty, tmp_path, monkeypatch):
    monkeypatch.setenv("FAULT", str(list(EDITS).index(fault) + 1))
    judge, mode = (
        ("audit", "--sc=order") if fault in ANALYSES else ("outcomes", TRANSFORMS[fault][0])
    )
    for seed in range(MOST_SEEDS):
        trial = plan(judge, seed, mode, "full")
        status, report = attempt(trial, tmp_path, faulty)
        if status:
            print(f"{fault}: caught by seed {seed}")
            assert "a claim of the compiler is false" in report or judge == "outcomes", report
            assert attempt(trial, tmp_path)[0] == 0
            return
    pytest.fail(f"not caught by {MOST_SEEDS} programs")
