"""The passes that keep threads from meeting in a cache line: padding, and flags tested first."""

import json

import pytest
from tools import bulkcc, bulksim, bulksim_stats

PROGRAM = """
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define APART __attribute__((noinline)) static
#define EACH(i) for (int i = 0; i < n; i++)
struct three { int id; short small; int sum; };
static int n;
%(top)s
static void *work(void *argument) { int id = (int)argument; %(work)s return 0; }
int main(int argc, char **argv) {
    pthread_t threads[4];
    n = argc + 3;
    %(before)s
    EACH(i) { %(give)s pthread_create(&threads[i], 0, work, %(argument)s); }
    EACH(i) pthread_join(threads[i], 0);
    %(after)s
}
"""
COUNTS = {
    "top": "static int a[8];",
    "work": "a[id] += id + 1;",
    "before": "",
    "give": "",
    "argument": "(void *)i",
    "after": 'printf("%d %d %d %d", a[0], a[1], a[argc + 1], *(a + argc + 2));',
}
BLOCK = COUNTS | {"top": "static int *a;", "before": "a = calloc(n, sizeof *a);"}
RECORDS = COUNTS | {
    "top": "APART void add(struct three *own) { own->sum = own->id + own->small; }",
    "work": "add(argument);",
    "before": "struct three a[4];",
    "give": "a[i].id = i; a[i].small = 1;",
    "argument": "&a[i]",
    "after": 'printf("%d %d %d %d", a[0].sum, a[1].sum, a[2].sum, a[argc + 2].sum);',
}

PADDED = {
    "a global": COUNTS,
    "bytes": COUNTS | {"top": "static char a[5];"},
    "a block from calloc": BLOCK,
    "a block from malloc": BLOCK
    | {
        "before": "a = malloc(n * sizeof *a); if (!a) return 1; EACH(i) a[i] = 0;",
        "after": COUNTS["after"] + "free(a); a = 0;",
    },
    "local records that are handed over": RECORDS,
}
LEFT_ALONE = {
    "volatile": COUNTS | {"top": "static volatile int a[8];"},
    "atomic": COUNTS | {"top": "static _Atomic int a[8];"},
    "initialised": COUNTS | {"top": "static int a[8] = {0, 0, 0, 0, 5};"},
    "large": COUNTS | {"top": "static int a[5000];"},
    "copied": COUNTS
    | {"after": "int b[8]; memcpy(b, a, 32); {int *a = b;" + COUNTS["after"] + "}"},
    "walked by a pointer": COUNTS
    | {"after": 'for (int *p = a; p < a + n; p++) printf(p > a ? " %d" : "%d", *p);'},
    "read across two elements": COUNTS
    | {"after": 'long long w = *(long long *)a; printf("%d %d 3 4", (int)w, (int)(w >> 32));'},
    "read past the element by a callee": COUNTS
    | {
        "top": "static int a[8]; APART int next(int *p) { return p[1]; }",
        "after": 'printf("1 %d %d %d", next(a), next(a + 1), next(a + argc + 1));',
    },
    "a block that grows": BLOCK | {"after": "a = realloc(a, 400);" + COUNTS["after"]},
    "a block whose holder gets another": BLOCK
    | {"after": "static int b[4]; EACH(i) b[i] = a[i]; a = b;" + COUNTS["after"]},
    "records that are copied whole": RECORDS
    | {
        "top": RECORDS["top"] + "APART int last(struct three *all) { struct three copy[4];"
        "memcpy(copy, all, sizeof copy); return copy[3].sum; }",
        "after": 'printf("1 2 3 %d", last(a));',
    },
}


def build(folder, text, *options):
    source, elf, report = folder / "a.c", folder / "a.elf", folder / "report.json"
    source.write_text(text)
    bulkcc("-w", "-fno-strict-aliasing", f"--report={report}", *options, source, "-o", elf)
    return elf, json.loads(report.read_text())


@pytest.mark.parametrize("name", PADDED | LEFT_ALONE)
def test_an_array_is_padded_only_if_nothing_can_tell(tmp_path, name):
    elf, report = build(tmp_path, PROGRAM % (PADDED | LEFT_ALONE)[name], "--audit")
    assert bulksim("--engine=model", elf).stdout == "1 2 3 4"
    assert len(report["padded_arrays"]) == (name in PADDED)


def squashes(folder, parts, *options):
    elf, _ = build(folder, PROGRAM % (COUNTS | parts), "--sc=order", *options)
    return bulksim_stats(folder, "--engine=model", elf)["squashes"]


def test_padding_ends_false_sharing_in_every_mode(tmp_path):
    parts = {
        "top": "static int a[8]; APART void count(int id) { a[id]++; }",
        "work": "for (int i = 0; i < 3000; i++) count(id);",
    }
    assert squashes(tmp_path, parts) < squashes(tmp_path, parts, "--analysis=escape") / 5
    for mode in "off", "fences":
        assert build(tmp_path, PROGRAM % (COUNTS | parts), f"--sc={mode}")[1]["padded_arrays"]


def test_threads_that_set_one_flag_do_not_squash_each_other(tmp_path):
    def with_flag(kind):
        return {
            "top": f"static {kind} changed;",
            "work": "for (unsigned x = id, i = 0; i < 9000; i++)"
            "if ((x = x * 5 + 1) & 8) changed = 7;",
            "after": "return changed != 7;",
        }

    assert squashes(tmp_path, with_flag("int")) < squashes(tmp_path, with_flag("volatile int")) / 5
