"""bulkcompare, and the --hotspots file of bulksim that it reads."""

import json
import re

import pytest
from tools import BIN, bulkcc, bulksim, run

# The racy flag keeps its read in the loop, where the relaxed build has none.
PROGRAM = """\
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
static int factor, rounds;
static int scale(int sum) {
    return sum * 3 + factor * factor; // the hot line
}
static void *work(void *arg) {
    int sum = 0;
    for (int i = 0; i < rounds; i++) sum = scale(sum);
    return (void *)sum;
}
int main(int argc, char **argv) {
    pthread_t thread;
    void *sum;
    if (scanf("%d", &rounds) != 1) return 3;
    pthread_create(&thread, NULL, work, NULL);
    factor = atoi(argv[1]);
    pthread_join(thread, &sum);
    return sum != NULL;
}
"""


def compare(folder, *words, **options):
    (folder / "my prog.c").write_text(PROGRAM)
    (folder / "input").write_text("20000\n")
    return run(BIN / "bulkcompare", *words, cwd=folder, **options)


def test_the_line_that_loses_is_named_with_its_reason(tmp_path):
    words = ["--sc=order", "--harts", 2, "--input=input", "my prog.c", "--", 0]
    text = compare(tmp_path, *words).stdout
    assert float(re.search(r"SC takes ([\d.]+) of", text)[1]) > 1.2
    assert re.search(r"function\n.* \+\d+ +\d+  scale\n", text)
    assert re.search(r"line\n.*my prog.c:6, in scale\n +pinned: may race with my prog.c:18\n", text)


def test_a_run_that_fails_is_told(tmp_path):
    result = compare(tmp_path, "my prog.c", status=1)
    assert "the relaxed run ended with status 3, and the SC run with 3" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "no program was given"),
        (["--sc=off", "my prog.c"], "the relaxed build itself"),
        (["--rows=0", "my prog.c"], "--rows takes a number"),
        (["--input", ".", "my prog.c"], "ordinary file"),
        (["my prog.c", "--harts"], "--harts needs a value"),
        (["-c", "my prog.c"], "-c has no use here"),
        (["absent.c"], "absent.c"),
    ],
)
def test_refusals(tmp_path, words, message):
    assert message in compare(tmp_path, *words, status=1).stderr


def test_every_cycle_and_instruction_is_charged_once(tmp_path):
    (tmp_path / "a.c").write_text(PROGRAM)
    bulkcc("-g", "a.c", "-o", "a.elf", cwd=tmp_path)
    files = ["--hotspots", "hot.json", "--stats", "stats.json"]
    bulksim("--engine", "model", "--harts", 2, *files, "a.elf", 0, input="20000", cwd=tmp_path)
    hot, stats = (json.loads((tmp_path / name).read_text()) for name in files[1::2])
    assert sum(line["instructions"] for line in hot["lines"]) == stats["instructions"]
    awake = 2 * stats["cycles"] - stats["sleep_cycles"]
    assert sum(line["cycles"] for line in hot["lines"]) == pytest.approx(awake, rel=0.02)
