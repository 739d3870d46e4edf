"""--sc=regions: the hazards of lock elision and of Safe Versions, the profile and the report."""

import json
import re
from pathlib import Path

import pytest
from tools import bulkcc, bulksim, bulksim_stats, run

PROGRAMS = Path(__file__).parent / "programs"
MODEL = ["--engine", "model", "--check", "--max-cycles", 20_000_000]
HAZARDS = [
    "transfers",
    "split_section",
    "lock_kinds",
    "held_lock",
    "overflow",
    "handshake",
    "exits",
    "early_reads",
]


def build(folder, name, *options):
    """Returns the program and its report."""
    elf, report = folder / f"{name}.elf", folder / "report.json"
    bulkcc(PROGRAMS / f"{name}.c", *options, f"--report={report}", "-o", elf)
    return elf, json.loads(report.read_text())


def line_of(name, text):
    lines = (PROGRAMS / f"{name}.c").read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


@pytest.mark.parametrize("policy", ["profitable", "all", "safe", "elide-only"])
@pytest.mark.parametrize("name", HAZARDS)
def test_program_keeps_its_meaning(tmp_path, name, policy):
    elf, report = build(tmp_path, name, f"--regions={policy}")
    stats = bulksim_stats(tmp_path, *MODEL, elf)
    assert report["regions"] > 0
    assert stats["regions_committed"] + stats["safe_version_runs"] > 0
    if policy == "safe":
        assert stats["regions_committed"] == 0


LOCKING_NEST = """
    #include <pthread.h>
    #include <stdio.h>
    static pthread_mutex_t m; static pthread_cond_t c; static int n, a[64];
    static void *work(void *p) {
        for (int r = 0; r < n; r++) {
            for (int i = 0; i < n; i++) {
                pthread_mutex_lock(&m); a[i & 63] += i; %s pthread_mutex_unlock(&m); }
            __asm__ volatile("" ::: "memory"); }
        return 0; }
    int main(int argc, char **argv) {
        pthread_t t; n = argc; pthread_create(&t, 0, work, 0); work(0); }
"""


def test_a_safe_version_lies_past_the_hot_loops(tmp_path):
    (tmp_path / "a.c").write_text(LOCKING_NEST % "")
    bulkcc(tmp_path / "a.c", "-o", tmp_path / "a.elf")
    code = run("riscv64-unknown-elf-objdump", "--disassemble=work", tmp_path / "a.elf").stdout
    assert code.index("\tret") < code.index("<pthread_mutex_lock>")


def test_a_section_that_may_wait_keeps_its_lock(tmp_path):
    (tmp_path / "a.c").write_text(LOCKING_NEST % 'if (a[0]) pthread_cond_wait(&c, &m); puts("");')
    remarks = bulkcc("-Rpass-missed=regions", tmp_path / "a.c", "-o", tmp_path / "a.elf").stderr
    assert "lock kept: its section may wait for a condition" in remarks


@pytest.mark.parametrize("name", ["transfers", "overflow"])
def test_on_the_rtl(tmp_path, name):
    stats = bulksim_stats(tmp_path, build(tmp_path, name)[0])
    assert stats["safe_version_runs"] > 0
    assert stats["replayed_instructions"] == stats["instructions"]


@pytest.mark.verify
@pytest.mark.parametrize("policy", ["profitable", "all", "safe"])
@pytest.mark.parametrize("name", [*HAZARDS, "interrupts"])
def test_every_hazard_on_the_rtl(tmp_path, name, policy):
    stats = bulksim_stats(tmp_path, build(tmp_path, name, f"--regions={policy}")[0])
    assert stats["regions_committed"] + stats["safe_version_runs"] > 0


def test_a_region_that_always_overflows_is_seldom_tried(tmp_path):
    stats = bulksim_stats(tmp_path, *MODEL, build(tmp_path, "overflow")[0])
    assert stats["regions_committed"] == 0
    assert 0 < stats["squashes_by_abort"] < 200 / 8


def test_a_loop_that_always_falls_back_stops_trying(tmp_path):
    stats = bulksim_stats(tmp_path, *MODEL, build(tmp_path, "recursive_loop")[0])
    assert 0 < stats["safe_version_runs"] < 4000 / 16
    assert stats["squashes_by_abort"] < 4000 / 256


def test_output_in_a_region_appears_once(tmp_path):
    elf, _ = build(tmp_path, "output")
    assert bulksim(*MODEL, elf).stdout == "abcdefghijklmnopqrst"
    assert bulksim_stats(tmp_path, *MODEL, elf)["safe_version_runs"] > 0


def test_a_trap_in_a_region_is_reported_from_its_safe_version(tmp_path):
    elf, _ = build(tmp_path, "trap")
    result = bulksim(*MODEL, "--stats", tmp_path / "stats.json", elf, status=None)
    assert result.returncode not in (0, 124, 125, 126)
    assert "load access fault" in result.stderr
    assert "faulty_worker" in result.stderr
    assert json.loads((tmp_path / "stats.json").read_text())["safe_version_runs"] > 0


def test_interrupts_do_not_starve_long_regions(tmp_path):
    stats = bulksim_stats(tmp_path, *MODEL, build(tmp_path, "interrupts")[0])
    assert stats["interrupts"] > 0
    assert stats["squashes_by_abort"] > 0
    assert stats["regions_committed"] > 0


def test_a_profile_fits_a_region_around_the_contended_section_only(tmp_path):
    together, alone = (line_of("contention", f"// {word}") for word in ("together", "alone"))
    elf, _ = build(tmp_path, "contention")
    before = bulksim_stats(tmp_path, *MODEL, elf)
    sites = {site["site"]: site for site in before["lock_sites"]}
    assert [site["acquisitions"] for site in sites.values()] == [600, 600]
    assert sites[f"contention.c:{alone}"]["contended"] == 0

    elf, report = build(tmp_path, "contention", f"--profile={tmp_path / 'stats.json'}")
    regions = {region["locks"][0]: region for region in report["region_list"]}
    tight, wide = regions[f"contention.c:{together}"], regions[f"contention.c:{alone}"]
    assert (tight["cuts"], tight["iterations"], tight["line"]) == (True, 0, together)
    assert not wide["cuts"]
    assert wide["iterations"] > 1
    after = bulksim_stats(tmp_path, *MODEL, elf)
    assert after["squashed_instructions"] < before["squashed_instructions"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("{", "not a profile"), ("{}", "no lock_sites"), ('{"lock_sites": [1]}', "lock site 0")],
)
def test_a_bad_profile_is_refused(tmp_path, text, message):
    profile = tmp_path / "profile.json"
    profile.write_text(text)
    arguments = [PROGRAMS / "trap.c", f"--profile={profile}", "-o", tmp_path / "a.elf"]
    assert message in bulkcc(*arguments, status=1).stderr


def test_the_summary_counts_what_regions_hold(tmp_path):
    stats = bulksim_stats(tmp_path, *MODEL, build(tmp_path, "contention")[0])
    summary = stats["region_summary"]
    elided = sum(site["in_regions"] for site in stats["lock_sites"])
    assert elided >= 600
    assert summary["regions"] == stats["regions_committed"]
    assert summary["sections_per_region"] == pytest.approx(elided / summary["regions"])
    assert 0 < summary["percent_of_instructions"] < 100
    assert 0 < summary["percent_squashed"] < 100


def test_a_loop_of_sections_checks_its_lock_once_and_keeps_data_in_registers(tmp_path):
    source, elf = tmp_path / "loop.c", tmp_path / "loop.elf"
    source.write_text("""
        #include "team.h"
        static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
        static unsigned state;
        static void *worker(void *argument) {
            for (unsigned i = 0; i < 20000; i++) {
                pthread_mutex_lock(&lock);
                state = state * state + i;
                pthread_mutex_unlock(&lock);
            }
            return argument;
        }
        int main(void) { run_team(1, worker); return state == 0; }""")

    def measure(*options):
        bulkcc(source, f"-I{PROGRAMS}", *options, "-o", elf)
        return bulksim_stats(tmp_path, *MODEL, elf)

    ordered, elided, free = measure("--sc=order"), measure("--regions=elide-only"), measure()
    assert ordered["atomics"] - elided["atomics"] >= 2 * 19900
    assert elided["loads"] - free["loads"] > 2 * 19000
    assert free["cycles"] < elided["cycles"] < ordered["cycles"]


def run_workers(folder, threads, text, *options):
    """`text` defines `worker`. Returns the statistics and the report."""
    source, elf, report = folder / "a.c", folder / "a.elf", folder / "report.json"
    source.write_text(f"""
        #include "team.h"
        static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
        {text}
        int main(void) {{ run_team({threads}, worker); }}""")
    bulkcc(source, f"-I{PROGRAMS}", f"--report={report}", *options, "-o", elf)
    return bulksim_stats(folder, *MODEL, elf), json.loads(report.read_text())


def test_regions_grow_unless_they_collide(tmp_path):
    def growth(slot):
        text = f"""
            static struct {{ APART pthread_mutex_t lock; unsigned value; }} slots[64];
            static void *worker(void *self) {{
                for (unsigned i = 0, random = (uintptr_t)self; i < 6000; i++) {{
                    unsigned drawn = random_below(&random, 64), slot = {slot};
                    pthread_mutex_lock(&slots[slot].lock);
                    slots[slot].value += drawn;
                    pthread_mutex_unlock(&slots[slot].lock);
                }}
                return NULL;
            }}"""
        stats, report = run_workers(tmp_path, 2, text)
        first = report["region_list"][0]["iterations"]
        return stats["region_summary"]["sections_per_region"] / first

    assert growth("(uintptr_t)self") > 1.3
    assert growth("drawn") < 0.7


def test_a_read_under_a_condition_leaves_the_loop(tmp_path):
    text = """
        static struct box { unsigned limit, step; } boxes[2] = {{9000, 3}, {9000, 3}};
        static unsigned total;
        static void *worker(void *self) {
            struct box *box = boxes + (uintptr_t)self;
            for (unsigned i = 0; i < 9000; i++) {
                pthread_mutex_lock(&lock);
                if (i * i % 8 < box->limit)
                    total = total * total + box->step;
                pthread_mutex_unlock(&lock);
            }
            box->limit = box->step = total;
            return NULL;
        }"""
    assert run_workers(tmp_path, 1, text)[0]["loads"] < 9000


def test_a_section_that_two_paths_reach_is_elided_on_both(tmp_path):
    text = """
        static unsigned total;
        static OPAQUE void add_twice(unsigned n) {
            pthread_mutex_lock(&lock); total++; pthread_mutex_unlock(&lock);
            if (n % 2)
                __asm__ volatile("nop");
            pthread_mutex_lock(&lock); total++; pthread_mutex_unlock(&lock);
        }
        static void *worker(void *self) {
            for (unsigned i = 0; i < 50; i++)
                add_twice(i);
            return self;
        }"""
    sites = run_workers(tmp_path, 1, text)[0]["lock_sites"]
    assert [site["in_regions"] for site in sites] == [50, 50]


def test_work_after_a_wait_is_not_squashed_with_it(tmp_path):
    text = """
        static APART unsigned ticks, done, state;
        static void *worker(void *self) {
            while (self && !done)
                ticks++;
            for (unsigned round = 0, value = 1; !self && round < 40; round++) {
                while (ticks == 0) {}
                for (unsigned i = 0; i < 200; i++)
                    value = value * value + i;
                state = value;
            }
            done = 1;
            return NULL;
        }"""
    cuts = [run_workers(tmp_path, 2, text, mode)[0] for mode in ("--sc=order", "--sc=regions")]
    assert cuts[1]["cuts_by_region"] >= cuts[0]["cuts_by_region"] + 40


def test_a_smaller_cache_gives_smaller_regions(tmp_path):
    def most(*options):
        _, report = build(tmp_path, "trap", *options)
        return max(region["iterations"] for region in report["region_list"])

    assert most("--l1-size=1024", "--l1-ways=2") < most()


def test_remarks_name_the_line_and_the_reason(tmp_path):
    arguments = [PROGRAMS / "lock_kinds.c", "-o", tmp_path / "a.elf"]
    assert bulkcc(*arguments).stderr == ""
    made = bulkcc("-Rpass=regions", *arguments).stderr
    assert re.search(r"lock_kinds.c:\d+:\d+: remark: region for .* it ends at ", made)
    missed = bulkcc("-Rpass-missed=regions", *arguments).stderr
    line = line_of("lock_kinds", "pthread_mutex_trylock") - 1
    assert re.search(rf"c:{line}:\d+: remark: lock kept: .* pthread_mutex_trylock", missed)


def test_both_versions_keep_their_lines_and_variables(tmp_path):
    elf, _ = build(tmp_path, "contention", "-g")
    listing = run("riscv64-unknown-elf-objdump", "-dl", "--disassemble=count_alone", elf).stdout
    atomic = re.search(r"\s[0-9a-f]{6}0b\s(.*?)\s0000002b\s", listing, re.S)
    line = f"contention.c:{line_of('contention', 'value * 3 + i')}"
    assert line in atomic[1]
    assert line in listing.replace(atomic[1], "")
    variables = run("riscv64-unknown-elf-objdump", "--dwarf=info", elf).stdout
    assert re.search(r"DW_AT_location.*\n.*DW_AT_name.*: i\n", variables)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("static void *to[] = {&&a, &&b}; goto *to[n & 1]; a: n++; b:;", "computed goto"),
        ("jmp_buf here; setjmp(here);", "setjmp"),
    ],
)
def test_a_function_that_cannot_be_copied_stays_ordered(tmp_path, body, reason):
    source, elf, report = tmp_path / "a.c", tmp_path / "a.elf", tmp_path / "report.json"
    source.write_text(f"""
        #include "team.h"
        #include <setjmp.h>
        static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
        static int n, count;
        static void *worker(void *argument) {{
            {body}
            pthread_mutex_lock(&lock); count++; pthread_mutex_unlock(&lock);
            return argument;
        }}
        int main(void) {{ run_team(4, worker); return count - 4; }}""")
    bulkcc(source, f"-I{PROGRAMS}", f"--report={report}", "-o", elf)
    assert any(reason in m["reason"] for m in json.loads(report.read_text())["missed_regions"])
    bulksim(*MODEL, elf)


def test_other_orderings_refuse_the_program(tmp_path):
    elf, _ = build(tmp_path, "trap")
    assert "bulk" in bulksim(*MODEL, "--ordering", "rc", elf, status=125).stderr


UNPROVED_SHARES = """#include <pthread.h>
    #include <stdlib.h>
    static int count, width, turns, *rows[64], sums[64];
    static void *add_rows(void *share) {
        for (int row = *(int *)share; row < *(int *)share + count; row++)
            for (int i = 0; i < width; i++)
                sums[row] += rows[row][i] * rows[row][i];
        turns = 1;
        return NULL;
    }
    int main(int argc, char **argv) {
        pthread_t threads[4];
        int firsts[4], made = 0;
        count = 16 * argc, width = 40 * argc;
        for (int row = 0; row < 64; row++)
            (rows[row] = calloc(width, sizeof(int)))[row % width] = row;
        for (int first = 0; first < 64; first += count)
            firsts[made] = first,
            pthread_create(&threads[made], 0, add_rows, &firsts[made]), made++;
        while (made)
            pthread_join(threads[--made], NULL);
        count = width = 0, rows[0][0] = 1;
        return sums[63] != 63 * 63 || !turns;
    }"""


def test_a_loop_nest_without_locks_wins_back_what_its_pins_cost(tmp_path):
    (tmp_path / "a.c").write_text(UNPROVED_SHARES)

    def loads(mode):
        bulkcc(f"--sc={mode}", tmp_path / "a.c", "-o", tmp_path / "a.elf")
        return bulksim_stats(tmp_path, *MODEL, tmp_path / "a.elf")["loads"]

    elements = 64 * 40
    assert loads("order") - loads("regions") > 2 * elements


def test_variables_that_threads_write_share_no_line_with_those_that_they_read(tmp_path):
    (tmp_path / "a.c").write_text(UNPROVED_SHARES)
    bulkcc(tmp_path / "a.c", "-o", tmp_path / "a.elf")
    symbols = run("riscv64-unknown-elf-nm", tmp_path / "a.elf").stdout
    line = {name: int(at, 16) // 32 for at, name in re.findall(r"(\w+) [bd] (\w+)", symbols)}
    assert line["count"] == line["width"] != line["turns"]
