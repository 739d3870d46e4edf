"""The statistics that follow a program's marks, and the summary of a run."""

import pytest
from tools import bulksim, bulksim_stats

from simulator.bare_programs import assemble

# A CSR write runs alone, so the mark between two of them commits at once.
ALONE = "csrw mscratch,x0;"
BEGIN, END, MISALIGNED = (f"{ALONE} slti x0,x0,{n}; {ALONE}" for n in (1, 2, 3))
EXIT = "li t0,0x100000; li t1,0x5555; sw t1,0(t0); 9: j 9b"


def loads(count):
    return f"li t1,{count}; la t2,_start; 1: lw t3,0(t2); addi t1,t1,-1; bnez t1,1b;"


def program(folder, code):
    return assemble(folder, f"beqz a0,2f; 1: wfi; j 1b; 2: {code} {EXIT}")


@pytest.mark.parametrize(
    "code, inside",
    [
        (BEGIN + loads(300) + END + loads(900), 300),
        (BEGIN + loads(100) + END + loads(900) + BEGIN + loads(200) + END, 300),
        (BEGIN + loads(100) + BEGIN + loads(100) + END + loads(100) + END + loads(900), 300),
        (END + loads(900) + BEGIN + loads(300), 300),
    ],
    ids=["one", "two", "nested", "left open"],
)
@pytest.mark.parametrize("engine", ["model", "cosim"])
def test_the_region_of_interest(tmp_path, engine, code, inside):
    stats = bulksim_stats(tmp_path, "--engine", engine, program(tmp_path, loads(1000) + code))
    roi = stats["roi"]
    assert (roi["loads"], stats["loads"]) == (inside, 2200)
    assert 3 * inside < roi["instructions"] < 3 * inside + 30
    assert roi["instructions"] < roi["cycles"] < stats["cycles"] / 3
    assert roi["sleep_cycles"] == 3 * roi["cycles"]  # the other harts sleep throughout
    totals = {key for key, value in stats.items() if type(value) is int}
    assert set(roi) == totals - {"version", "exit_status"}
    assert stats["cut_short"] is False and "stopped_by" not in stats


def test_misaligned_accesses_are_counted(tmp_path):
    stats = bulksim_stats(tmp_path, "--engine=model", program(tmp_path, 5 * MISALIGNED))
    assert stats["misaligned_accesses"] == 5 and "roi" not in stats


def test_the_summary_says_what_was_shown(tmp_path):
    def summary(*options):
        return bulksim("--engine=model", *options, program(tmp_path, "")).stderr

    checked, relaxed = summary("--check"), summary("--check", "--ordering=rc")
    assert "the machine code ran as SC" in checked and "bulkcc --audit" in checked
    assert "kept to RVWMO" in relaxed and "ran as SC" not in relaxed
    assert "not checked" in summary() and "ran as SC" not in summary()
