"""The task runtime, whose constraints the compiler relies on, and the task benchmarks."""

import pytest
from tools import ROOT, bulkcc, bulksim, settings

PROGRAM = """\
#include <bulk/task.h>
#include <stdio.h>
#define TASK(name) static void name(void *arg, bulk_task *later)
TASK(say) { fputs(arg, stdout); }
#define SAY(text) bulk_schedule(say, text, 0)
%s
int main(void) { bulk_run_tasks(root, 0); puts("."); }
"""


def run(elf, *arguments, status=0):
    machine = ["--engine", "model", "--ordering", "rc", *settings(jitter=20)]
    return bulksim(*machine, elf, *arguments, status=status)


def run_tasks(folder, tasks, status=0):
    source, elf = folder / "a.c", folder / "a.elf"
    source.write_text(PROGRAM % tasks)
    bulkcc("--sc=fences", source, "-o", elf)
    return run(elf, status=status)


def test_constraints_hold_through_subtasks(tmp_path):
    tasks = """
        TASK(parent) { bulk_task *c = SAY("c"), *b = SAY("b");
            bulk_before(b, c); bulk_before(c, later); fputs("a", stdout); }
        TASK(root) { bulk_task *d = SAY("d"); bulk_before(bulk_schedule(parent, 0, d), d); }"""
    assert run_tasks(tmp_path, tasks).stdout == "abcd.\n"


def test_a_task_may_run_tasks(tmp_path):
    tasks = """
        TASK(inner) { SAY("a"); }
        TASK(root) { SAY("c"); bulk_run_tasks(inner, 0); fputs("b", stdout); }"""
    assert run_tasks(tmp_path, tasks).stdout == "abc.\n"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('bulk_task *a = SAY("a"), *b = SAY("b"); bulk_before(a, b); bulk_before(b, a);', "cycle"),
        ('bulk_task *a = SAY("a"); bulk_before(a, a);', "cycle"),
        ('bulk_before(SAY("a"), (bulk_task *)12);', "not a task handle"),
    ],
)
def test_a_broken_rule_is_reported(tmp_path, body, message):
    result = run_tasks(tmp_path, f"TASK(root) {{ {body} }}", status=134)
    assert message in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("name", "arguments"), [("sor", [21, 2]), ("radix", [300]), ("montecarlo", [20, 8])]
)
def test_a_task_benchmark_agrees_with_its_threaded_version(tmp_path, name, arguments):
    def output(folder):
        bulkcc("-O2", "--sc=fences", ROOT / folder / f"{name}.c", "-o", tmp_path / "a.elf")
        return run(tmp_path / "a.elf", *arguments).stdout

    assert output("tests/bench/tasks") == output("tests/bench") != ""
