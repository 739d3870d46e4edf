"""Each fault, planted in a copy of the RTL, is caught with its cycle and place.

All the faults are in one copy, to save builds. Each is switched on by one value of `linger`.
"""

import re
import shlex
import shutil

import pytest
from bare import assemble
from machines import DIRECT_MAPPED
from random_programs import bodies
from tools import ROOT, bulksim, run, settings

# file, the right text, the text with the fault, ordering, what the report must say
FAULTS = {
    "bdm": (
        "bdm/bulk_bdm.v",
        "victims_q  <= victims |",
        "victims_q  <= (ON ? 2'b00 : victims) |",
        "bulk",
        r"lockstep: bdm \d, port order_o\[BULK_ORDER_SQUASH\]",
    ),
    "arbiter": (
        "arbiter/bulk_arbiter.v",
        "verdict   = denies ?",
        "verdict   = denies && !ON ?",
        "bulk",
        r"lockstep: arbiter \d, port verdict_o",
    ),
    "directory": (
        "directory/bulk_directory.v",
        "committing_q <= committing;",
        "committing_q <= committing && !ON;",
        "bulk",
        r"lockstep: directory \d, port \w+",
    ),
    "core": (
        "core/bulk_registers.v",
        "if (rollback_i) begin",
        "if (rollback_i && !ON) begin",
        "bulk",
        r"replay check: hart \d at pc 0x8000\w+ \(body",
    ),
    "cache": (
        "cache/bulk_controller.v",
        "tested && !tests_mshr_o && bdm_hit",
        "tested && !tests_mshr_o && bdm_hit && !ON",
        "bulk",
        r"lockstep: cache \d, port \w+",
    ),
    "MSHR": (
        "cache/bulk_mshrs.v",
        "if (mark_stale_i && mshr_i == i)",
        "if (mark_stale_i && mshr_i == i && !ON)",
        "bulk",
        r"lockstep: cache \d, port \w+",
    ),
    "assertion": (
        "core/bulk_chunker.v",
        "may_cut_now  = !empty_o && !in_region_o",
        "may_cut_now  = !empty_o && (!in_region_o || ON)",
        "bulk",
        r"assertion.*bulk_chunker.v:\d+",
    ),
    "fence unit": (
        "fence/bulk_fence.v",
        "new_epoch     = store_store &&",
        "new_epoch     = store_store && !ON &&",
        "rc",
        r"lockstep: fence unit \d, port \w+",
    ),
}


def plant(folder):
    rtl = shutil.copytree(ROOT / "rtl", folder / "rtl")
    for number, (name, right, wrong, *_) in enumerate(FAULTS.values(), 1):
        text = (rtl / name).read_text()
        assert text.count(right) == 1, f"{name} has changed"
        switch = f"(bulk_soc.options_i[40:33] == {number})"
        (rtl / name).write_text(text.replace(right, wrong.replace("ON", switch)))
    return rtl


@pytest.mark.parametrize("number, fault", list(enumerate(FAULTS, 1)), ids=list(FAULTS))
def test_caught(number, fault, tmp_path):
    *_, ordering, report = FAULTS[fault]
    elf = assemble(tmp_path, *bodies(1, 2, ordering == "bulk", 20))
    options = [
        "--rtl",
        plant(tmp_path),
        *DIRECT_MAPPED,
        "--ordering",
        ordering,
        "--set",
        "jitter=9",
    ]
    bulksim(*options, *settings(linger=len(FAULTS) + 1), elf)
    result = bulksim(*options, *settings(linger=number), elf, status=126)
    assert re.search(rf"check failed in cycle \d+: {report}", result.stderr), result.stderr

    if fault == "fence unit":
        command = shlex.split(result.stderr.splitlines()[-1])
        again = run(*command, cwd=tmp_path, status=126)
        assert re.search(r"check failed.*", result.stderr)[0] in again.stderr
        assert (tmp_path / "failure.fst").stat().st_size > 10_000
