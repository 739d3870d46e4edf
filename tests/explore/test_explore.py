"""bulksim --explore, on the programs in bugs/ and on their mended twins."""

import re
from pathlib import Path

import pytest
from tools import bulkcc, bulksim

BUGS = sorted((Path(__file__).parent / "bugs").glob("*.c"))
SCHEDULES = 1000
# Six switches in one order are found within 1,000 schedules by some seeds only.
MORE_SCHEDULES = {"handshake": 20_000}


def build(folder, source, *options):
    elf = folder / "prog.elf"
    bulkcc("-w", "-O2", "-g", *options, source, "-o", elf)
    return elf


def build_text(folder, text, *options):
    (folder / "prog.c").write_text(f'#include "{BUGS[0].parent}/bug.h"\n#line 1\n{text}')
    return build(folder, folder / "prog.c", *options)


@pytest.mark.parametrize("source", BUGS, ids=lambda path: path.stem)
def test_the_bug_is_found_told_and_replayed(tmp_path, source):
    lines, log = source.read_text().splitlines(), tmp_path / "log"
    status = int(re.search(r"Status (\d+)", " ".join(lines))[1])
    elf = build(tmp_path, source)
    schedules = MORE_SCHEDULES.get(source.stem, SCHEDULES)
    story = bulksim("--explore", schedules, "--record", log, elf, status=status).stderr
    for number in [n for n, line in enumerate(lines, 1) if "// <-" in line]:
        assert f"{source.name}:{number} " in story
    bulksim("--replay", log, elf, status=status)


@pytest.mark.parametrize("schedules", [60, pytest.param(SCHEDULES, marks=pytest.mark.verify)])
@pytest.mark.parametrize("source", BUGS, ids=lambda path: path.stem)
def test_its_mended_twin_neither_fails_nor_races(tmp_path, source, schedules):
    elf = build(tmp_path, source, "-DMENDED", "-fsanitize=thread")
    result = bulksim("--explore", schedules, elf)
    assert "no failure" in result.stderr and result.stdout == ""


def test_a_seed_gives_one_result_on_any_number_of_processors(tmp_path):
    elf = build(tmp_path, BUGS[0].parent / "aba_stack.c")

    def story(seed, jobs):
        options = "--explore", SCHEDULES, "--seed", seed, "--jobs", jobs
        return bulksim("--quiet", *options, elf, status=134).stderr

    assert story(1, 1) == story(1, 3) != story(2, 1)


def test_a_deadlock_shows_who_holds_and_who_wants_each_lock(tmp_path):
    elf = build(tmp_path, BUGS[0].parent / "lock_order.c")
    story = bulksim("--explore", SCHEDULES, elf, status=124).stderr
    assert "with 1 preemption:" in story
    assert re.search(r"thread 1 .* wants accounts\[1\].lock, which thread 2 took at", story)
    assert re.search(r"thread 2 .* wants accounts\[0\].lock, which thread 1 took at", story)


def test_every_schedule_has_the_same_input_and_files(tmp_path):
    text = """#include <stdio.h>
        static int total;
        static void *add(void *unused) { total++; return unused; }
        int main(void) {
            int typed = 0, stored = 0;
            FILE *file = fopen("data", "r+");
            if (scanf("%d", &typed) != 1 || fscanf(file, "%d", &stored) != 1 || stored != 2)
                return 3;
            rewind(file), fputs("9", file), fclose(file);
            run_threads(add, typed);
            printf("total %d\\n", total);
            return total == stored ? 0 : 7;
        }"""
    (tmp_path / "data").write_text("2")
    elf = build_text(tmp_path, text)
    result = bulksim("--explore", 100, "--files", tmp_path, elf, input="2\n", status=7)
    assert result.stdout == "total 1\n"
    assert (tmp_path / "data").read_text() == "2"


def test_a_race_that_only_some_schedules_have(tmp_path):
    text = """static int data; static atomic_int stage;
        static void *first(void *unused) { stage = 1; stage = 0; data = 1; return unused; }
        static void *second(void *unused) { return stage ? (void *)data : unused; }
        int main(void) { run_pair(first, second); }"""
    elf = build_text(tmp_path, text, "-fsanitize=thread")
    report = bulksim("--explore", SCHEDULES, elf, status=66).stderr
    assert "data race" in report and "prog.c:2" in report and "prog.c:3" in report


@pytest.mark.parametrize("options", ["--explore 0", "--explore many", "--explore 5 --gdb 0"])
def test_refusals(tmp_path, options):
    assert "--explore" in bulksim(*options.split(), "prog.elf", status=125).stderr
