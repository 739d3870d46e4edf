"""Where --sc=fences puts its fences."""

import json
import re

import pytest
from tools import ROOT, bulkcc, bulksim, qemu, settings

# Every variable is read and written by a rival, so only the code under test decides.
PROGRAM = """\
#include <pthread.h>
#include <stdlib.h>
#define APART __attribute__((noinline)) static
static int x, y, z, a[64];
static pthread_mutex_t m, other;
static pthread_barrier_t bar;
#line 1 "tested.c"
%s
#line 1 "rest.c"
static void *rival(void *arg) { for (;;) x++, y++, z++, a[rand()]++; }
static void *tested(void *arg) { return (void *)f(); }
int main(void) { pthread_t t, u;
    pthread_create(&t, 0, rival, 0); pthread_create(&u, 0, tested, 0); }
"""

# A comment gives the fence that stands before its line.
PLACEMENTS = {
    "store buffering": "APART int f(void) { x = 1;\n return y; } // w, r",
    "sending": "APART int f(void) { x = 1;\n y = 1; return 0; } // w, w",
    "receiving": "APART int f(void) { int r = x;\n return r + y; } // r, r",
    "load buffering": "APART int f(void) { int r = x;\n y = 1; return r; } // r, w",
    "one word": "APART int f(void) { while (!x); x = 2; return x; }",
    "an update": "APART int f(void) { a[rand()]++; return 0; }",
    "a back edge": "APART int f(void) { for (;;)\n a[rand()] = 1; } // w, w",
    "a call": "APART int g(void) { return y; }\nAPART int f(void) { x = 1;\n return g(); } // w, r",
    "a return": "APART void g(void) { x = 1; }\nAPART int f(void) { g();\n return y; } // w, r",
    "outside a loop": "APART int f(void) { x = 1; do // w, r\n rand();\n while (!y); return 0; }",
    "a lock alone": "APART int f(void) { x = 1; pthread_mutex_lock(&m);\n return y; } // w, r",
    "an unlock, then a lock": """APART int f(void) { pthread_mutex_lock(&m); x = 1;
        pthread_mutex_unlock(&m); pthread_mutex_lock(&other); return y; }""",
    "a barrier": "APART int f(void) { x = 1; pthread_barrier_wait(&bar); return y; }",
    "a full atomic": "APART int f(void) { x = 1; __atomic_fetch_add(&z, 1, 5); return y; }",
    "a release": "APART int f(void) { x = 1; __atomic_store_n(&y, 1, 3); return 0; }",
    "an acquire": "APART int f(void) { int r = __atomic_load_n(&x, 2); return r + y; }",
    "a release, then an acquire": """APART int f(void) { __atomic_store_n(&x, 1, 3);
        return __atomic_load_n(&y, 2); } // w, r""",
    "the program's fence": "APART int f(void) { x = 1; __atomic_thread_fence(5); return y; }",
    "a signal fence": "APART int f(void) { x = 1; __atomic_signal_fence(5);\n return y; } // w, r",
    "a callback": """APART int g(const void *p, const void *q) {
        int r = x; // rw, r
        return r; } // rw, rw
        APART int f(void) { int own[] = {1, 2}; qsort(own, 2, 4, g); return 0; }""",
}

FIGURE_4 = """\
#include <pthread.h>
static int x, y;
static void *reader(void *arg) {
    int first = %s;
    return (void *)(first + %s); }
int main(void) { pthread_t t; pthread_create(&t, 0, reader, 0);
    x = 1;
    y = 1; }
"""

STORE_BUFFERING = """\
#include <pthread.h>
static struct { _Alignas(32) int flag; } cells[2][64];
static int seen[2][64];
static pthread_barrier_t bar;
static void *run(void *arg) {
    for (int self = (int)arg, i = 0; i < 64; i++) {
        pthread_barrier_wait(&bar);
        seen[self][i] = cells[!self][i].flag;
        pthread_barrier_wait(&bar);
        while (__builtin_readcyclecounter() % 256 > 16);
        cells[self][i].flag = 1;
        seen[self][i] = cells[!self][i].flag;
    }
    return 0;
}
int main(void) {
    pthread_t t; pthread_barrier_init(&bar, 0, 2);
    pthread_create(&t, 0, run, (void *)1); run(0); pthread_join(t, 0);
    for (int i = 0; i < 64; i++) if (!seen[0][i] && !seen[1][i]) return 1;
}
"""


def fences_of(folder, text, *options):
    source, report = folder / "a.c", folder / "report.json"
    source.write_text(text)
    bulkcc("-w", "--sc=fences", f"--report={report}", *options, source, "-o", folder / "a.elf")
    return json.loads(report.read_text())["fence_list"]


def test_assembly_is_sc_with_its_fences_and_not_without(tmp_path):
    source, assembly, elf = tmp_path / "a.c", tmp_path / "a.s", tmp_path / "a.elf"
    source.write_text(STORE_BUFFERING)
    bulkcc("--sc=fences", "-S", source, "-o", assembly)

    def check(status):
        bulkcc("--sc=off", assembly, "-o", elf)
        bulksim("--engine", "model", "--ordering", "rc", elf, status=status)

    check(0)
    assembly.write_text(re.sub(r"fence\s+r?w, rw?\n", "fence w, w\n", assembly.read_text()))
    check(1)


def test_the_fence_between_two_reads_is_needed(tmp_path):
    assembly, elf = tmp_path / "a.s", tmp_path / "a.elf"
    bulkcc("-O2", "--sc=fences", "-S", ROOT / "tests/compiler/programs/two_reads.c", "-o", assembly)

    def check(status):
        bulkcc("--sc=off", assembly, "-o", elf)
        options = "--engine=model", "--check", "--ordering=rc", *settings(memory_latency=200)
        bulksim(*options, elf, status=status)

    check(0)
    without, count = re.subn(r"fence\s+r, r\n", "\n", assembly.read_text())
    assembly.write_text(without)
    assert count
    check(1)


@pytest.mark.parametrize("name", PLACEMENTS)
def test_placement(tmp_path, name):
    code = PLACEMENTS[name]
    lines = enumerate(code.split("\n"), 1)
    expected = [(n, "fence " + line.split("// ")[1]) for n, line in lines if "// " in line]
    fences = fences_of(tmp_path, PROGRAM % code)
    assert [(f["line"], f["instruction"]) for f in fences if "tested" in f["file"]] == expected


def test_figure_4a_has_no_cycle(tmp_path):
    assert fences_of(tmp_path, FIGURE_4 % ("x", "y")) == []


def test_figure_4b_has_two_delays_and_the_report_explains_them(tmp_path):
    def explanation(fence):
        ends = fence["first"], fence["second"]
        return [(end["access"], end["line"], end["conflicts_with"]["line"]) for end in ends]

    assert {f["line"]: explanation(f) for f in fences_of(tmp_path, FIGURE_4 % ("y", "x"))} == {
        5: [("read", 4, 8), ("read", 5, 7)],
        8: [("write", 7, 5), ("write", 8, 4)],
    }


def test_a_function_too_large_to_search_is_still_fenced(tmp_path):
    code = "APART int f(void) { int r = 0;\n" + "x = r; r += y;\n" * 400 + "return r; }"
    fences = [f for f in fences_of(tmp_path, PROGRAM % code) if "tested" in f["file"]]
    assert len(fences) == 799


@pytest.mark.parametrize(
    "example", sorted((ROOT / "fw/examples").glob("*.c")), ids=lambda p: p.stem
)
def test_examples(tmp_path, example):
    elf = tmp_path / "a.elf"
    bulkcc("-O2", "--sc=fences", example, "-o", elf)
    assert bulksim("--engine", "model", "--ordering", "rc", *settings(jitter=20), elf).stdout


@pytest.mark.verify
@pytest.mark.parametrize("level", ["none", "escape", "delay", "full"])
@pytest.mark.parametrize(
    "example", sorted((ROOT / "fw/examples").glob("*.c")), ids=lambda p: p.stem
)
def test_examples_at_every_level_under_every_policy(tmp_path, example, level):
    elf = tmp_path / "a.elf"
    bulkcc("-O2", "--sc=fences", f"--analysis={level}", example, "-o", elf)
    for policy in ["baseline", "readspec", "writeahead", "selective"]:
        machine = ["--engine", "model", "--ordering", "rc", *settings(jitter=20, fence=policy)]
        assert bulksim(*machine, elf).stdout
    assert qemu(elf).stdout
