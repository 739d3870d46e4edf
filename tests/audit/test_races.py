"""bulkcc -fsanitize=thread."""

import re
from pathlib import Path

import pytest
from tools import bulkcc, bulksim, bulksim_stats, run

SOURCE = Path(__file__).parent / "races.c"
CASES = re.findall(r"CASE\((\w+)\)", SOURCE.read_text())
MODEL = ["--engine", "model", "--max-cycles", "20M"]
RACED = 66
# ThreadSanitizer takes no notice of fences, or of a mutex whose owner has died.
HOST_DIFFERS = {"fences", "dead_owner"}


def marked_lines(case):
    mark = rf"^IN_TURN\({case},.*// races$|// races in .*\b{case}\b"
    lines = SOURCE.read_text().splitlines()
    return {number for number, line in enumerate(lines, 1) if re.search(mark, line)}


def reported_lines(said):
    """The innermost line in races.c of each access."""
    stacks = re.findall(r"(?:[Rr]ead|[Ww]rite) of size .*\n((?: +#.*\n)+)", said)
    return {int(re.findall(r"races\.c:(\d+)", stack)[0]) for stack in stacks}


@pytest.fixture(scope="module")
def elf(tmp_path_factory):
    path = tmp_path_factory.mktemp("races") / "races.elf"
    bulkcc("-w", "-fsanitize=thread", SOURCE, "-o", path)
    return path


def check_cases(*command):
    for case in CASES:
        lines = marked_lines(case)
        result = bulksim(*command, case, status=RACED if lines else 0)
        assert result.stdout.endswith(f"{case}\n")
        assert reported_lines(result.stderr) == lines, case
        assert result.stderr.count("WARNING") == bool(lines), case


def test_reports_are_those_of_the_marked_lines(elf):
    check_cases(*MODEL, elf)


@pytest.mark.verify
@pytest.mark.parametrize(
    ("options", "machine"),
    [
        ([], []),
        (["-O0", "--audit"], [*MODEL, "--harts", 1]),
        (["--sc=fences"], [*MODEL, "--ordering", "rc"]),
        (["--sc=off"], [*MODEL, "--ordering", "rc", "--harts", 2]),
        (["--sc=order", "--analysis=none"], [*MODEL, "--ordering", "sc"]),
    ],
)
def test_other_builds_and_machines_report_the_same(tmp_path, options, machine):
    bulkcc("-w", "-fsanitize=thread", *options, SOURCE, "-o", tmp_path / "a.elf")
    check_cases(*machine, tmp_path / "a.elf")


@pytest.mark.verify
def test_thread_sanitizer_reports_the_same(tmp_path):
    run("gcc", "-w", "-g", "-fsanitize=thread", SOURCE, "-o", tmp_path / "host")
    # It cannot run in an address space that is randomised as widely as newer kernels do.
    said = {case: run("setarch", "-R", tmp_path / "host", case, status=None) for case in CASES}
    del said["timer_threads"]  # it cannot follow the threads that glibc starts
    del said["one_phase"]  # it misses the race when one thread is a round ahead at the barrier
    differing = {case for case in said if reported_lines(said[case].stderr) != marked_lines(case)}
    assert differing == HOST_DIFFERS


def test_a_report_has_stacks_the_allocation_and_the_threads_origin(elf, tmp_path):
    said = bulksim(*MODEL, "-q", elf, "free_in_use", status=RACED).stderr
    at = r"\S*races\.c:\d+:\d+\n"
    assert re.fullmatch(
        r"=+\nWARNING: ThreadSanitizer: data race\n"
        rf"  Write of size \d+ at (0x\w+) by main thread:\n +#0 free\n +#1 free_in_use {at}"
        rf" +#2 main {at}\n"
        rf"  Previous write of size 4 at \1 by thread T1:\n +#0 use_block {at}\n"
        r"  Location is heap block of size 40 at \1 allocated by main thread:\n"
        rf" +#0 malloc\n +#1 free_in_use {at} +#2 main {at}\n"
        r"  Thread T1 created by main thread at:\n +#0 pthread_create\n +#1 start .*cases\.h.*\n"
        rf" +#2 free_in_use {at} +#3 main {at}\n"
        r"SUMMARY: ThreadSanitizer: data race \S*races\.c:\d+:\d+ in free_in_use\n=+\n"
        r"bulksim: reported 1 data race\n",
        said,
    ), said
    assert bulksim_stats(tmp_path, *MODEL, elf, "two_writes", status=RACED)["data_races"] == 1


def test_an_object_remembers_the_option_and_a_failure_keeps_its_status(tmp_path):
    (tmp_path / "a.c").write_text("""#include <pthread.h>
        int x;
        static void *other(void *arg) { x++; return arg; }
        int main(void) { pthread_t t; pthread_create(&t, 0, other, 0); x++; pthread_join(t, 0);
                         return 3; }""")
    bulkcc("-fsanitize=thread", "-c", "a.c", cwd=tmp_path)
    bulkcc("a.o", cwd=tmp_path)
    said = bulksim(*MODEL, tmp_path / "a.out", status=3).stderr
    assert all(words in said for words in ("data race", " a.c:3", " a.c:4", "global 'x'"))
