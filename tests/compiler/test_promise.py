"""The promise of SC: programs that an analysis could misread, and warnings about its limits."""

import json
from pathlib import Path

import pytest
from tools import bulkcc, bulksim, run, settings

PROGRAMS = sorted((Path(__file__).parent / "promise").glob("*.c"))
ORDERINGS = {"regions": "bulk", "order": "bulk", "fences": "rc"}
LEVELS = ["none", "escape", "delay", "full"]
# Short chunks and late messages let other harts see more orders of accesses.
MACHINES = [[], ["--seed", 1, *settings(chunk_size=3, jitter=20)]]
NEEDS_FENCES = {"cond_signal_no_fence"}


def is_quick(program, mode, level):
    return level == "full" and mode == ("fences" if program.stem in NEEDS_FENCES else "regions")


BUILDS = [
    pytest.param(
        program,
        mode,
        level,
        id=f"{program.stem}-{mode}-{level}",
        marks=[] if is_quick(program, mode, level) else [pytest.mark.verify],
    )
    for program in PROGRAMS
    for mode in ORDERINGS
    for level in LEVELS
]


@pytest.mark.parametrize(("program", "mode", "level"), BUILDS)
def test_program_runs_as_its_source_says(tmp_path, program, mode, level):
    elf = tmp_path / "a.elf"
    bulkcc("-w", f"--sc={mode}", f"--analysis={level}", program, "-o", elf)
    model = ["--engine", "model", "--ordering", ORDERINGS[mode], "--max-cycles", "60M"]
    for machine in MACHINES:
        bulksim(*model, *machine, elf)


def build(folder, text, *options):
    """Returns what bulkcc said, and its report."""
    source, report = folder / "a.c", folder / "report.json"
    source.write_text("#include <pthread.h>\n#include <stdarg.h>\n#line 1\n" + text)
    result = bulkcc(*options, f"--report={report}", source, "-o", folder / "a.elf")
    return result.stderr, json.loads(report.read_text())


def two_threads(declarations, first, second):
    return f"""{declarations}
        static void *other(void *arg) {{ {first}; return arg; }}
        int main(void) {{ pthread_t t; pthread_create(&t, 0, other, 0); {second}; }}"""


def test_without_analysis_even_a_lone_threads_accesses_stay_pinned(tmp_path):
    text = "static int x; int main(int n, char **v) { int a[4]; a[n] = x++; return a[1]; }"
    _, trusting = build(tmp_path, text)
    _, doubting = build(tmp_path, text, "--analysis=none")
    assert (trusting["ordered_accesses"], trusting["private_stacks"]) == (0, True)
    assert (doubting["ordered_accesses"], doubting["private_stacks"]) == (4, False)


def test_a_va_list_that_another_thread_reads_rules_out_private_stacks(tmp_path):
    text = """
        static va_list list;
        static void *other(void *arg) { return va_arg(list, void *); }
        static void hand_over(int n, ...) { pthread_t t; %s; va_start(list, n);
            pthread_create(&t, 0, other, 0); pthread_join(t, 0); va_end(list); }
        int main(void) { hand_over(1, 0); }"""
    assert not build(tmp_path, text % "")[1]["private_stacks"]
    assert build(tmp_path, text % "va_list list")[1]["private_stacks"]


SEVERAL_ACCESSES = {
    "a double": ("static double shared;", "shared = 1", "return shared"),
    "a structure": (
        "static struct { int a[9]; } shared, own;",
        "shared = own",
        "return shared.a[3]",
    ),
    "a packed member": (
        "static struct __attribute__((packed)) { char c; int i; } shared;",
        "shared.i = 1",
        "return shared.i",
    ),
}


@pytest.mark.parametrize("name", SEVERAL_ACCESSES)
def test_a_race_on_more_than_a_word_draws_a_warning(tmp_path, name):
    text = two_threads(*SEVERAL_ACCESSES[name])
    said, _ = build(tmp_path, text)
    assert said.count("warning") == 1
    assert "a.c:2" in said
    assert "'shared'" in said
    assert build(tmp_path, text, "-Wno-sc-limits")[0] == ""


@pytest.mark.parametrize(
    "program",
    [
        ("static int shared;", "shared = 1", "return shared"),
        ("static _Atomic long long shared;", "shared = 1", "return shared"),
        ("static double shared;", "shared = 1", "pthread_join(t, 0); return shared"),
    ],
)
def test_words_atomics_and_ordered_accesses_draw_none(tmp_path, program):
    assert build(tmp_path, two_threads(*program), "-Wno-atomic-alignment")[0] == ""


def test_an_object_from_another_compiler_draws_a_warning(tmp_path):
    source, native = tmp_path / "native.c", tmp_path / "native.o"
    source.write_text("int one(void) { return 1; }")
    run("riscv64-unknown-elf-gcc", "-march=rv32ima", "-mabi=ilp32", "-c", source, "-o", native)
    text = "int one(void); int main(void) { return one() - 1; }"
    assert "native.o" in build(tmp_path, text, native)[0]
    assert build(tmp_path, text, native, "--sc=off")[0] == ""
