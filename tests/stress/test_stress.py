"""Random programs under random options, with both checks on."""

import itertools
from collections import Counter

import pytest
from bare import assemble
from machines import DEFAULT, DIRECT_MAPPED, PAIR, TINY
from random_programs import bodies, random_options
from tools import bulksim_stats, settings

MACHINES = {"default": (DEFAULT, 4), "tiny": (TINY, 3), "direct": (DIRECT_MAPPED, 2)}
VARIANTS = {
    "blocking": PAIR + settings(misses=2, load_queue=0, prefetch="off"),
    "short": PAIR + settings(misses=3, load_queue=2),
    "fpu": PAIR + settings(fpu="on"),
    "lazy": PAIR + settings(misses=8, write_buffers="lazy"),
}

BULK_PATHS = """commit_denials r_signature_commits empty_w_commits second_writer_lines
    younger_chunk_squashes private_buffer_restores private_buffer_supplies private_buffer_overflows
    deferred_fetches stale_fills posted_stores bounced_requests false_owners bulk_invalidations
    regions_committed safe_version_runs interrupts squashes_by_true_sharing
    squashes_by_false_sharing squashes_by_abort""".split()
TINY_PATHS = """set_overflows directory_displacements declined_displacements global_commits
    early_denials squashes_by_aliasing squashes_by_displacement extra_invalidations
    unnecessary_updates read_set_displacements""".split()
OVERLAP_PATHS = ["queued_loads", "overlapped_misses", "prefetches"]
RC_PATHS = """buffered_stores combined_stores forwarded_loads speculations rollbacks
    exempted_accesses fence_stall_cycles""".split()


def stress(folder, seeds, ordering, machine, harts, engine, rounds=3):
    totals = Counter()
    for seed in seeds:
        has_fpu = any("fpu=on" in option for option in machine)
        elf = assemble(folder, *bodies(seed, harts, ordering == "bulk", rounds, has_fpu))
        options = [*engine, *machine, "--ordering", ordering, *random_options(seed)]
        stats = bulksim_stats(
            folder, *options, "--seed", seed, "--max-cycles", 500_000 * (rounds + 1), elf
        )
        assert stats["replayed_instructions"] == stats["instructions"] > 0
        totals.update({key: value for key, value in stats.items() if isinstance(value, int)})
    return totals


def rare_paths(ordering, name):
    if ordering == "bulk":
        return {"default": BULK_PATHS, "tiny": TINY_PATHS, "direct": ["set_overflows"]}[name]
    return RC_PATHS if ordering == "rc" and name == "default" else ["forwarded_lines"]


CONFIGURATIONS = [("bulk", name) for name in MACHINES] + [
    (ordering, name) for ordering in ("sc", "rc") for name in ("default", "direct")
]


@pytest.mark.parametrize("ordering, name", CONFIGURATIONS)
def test_rtl(ordering, name, tmp_path):
    totals = stress(tmp_path, range(10), ordering, *MACHINES[name], [])
    assert totals["lockstep_cycles"] == totals["cycles"]
    assert [path for path in rare_paths(ordering, name) + OVERLAP_PATHS if not totals[path]] == []


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
@pytest.mark.parametrize("name", MACHINES)
def test_model(ordering, name, tmp_path):
    stress(tmp_path, range(100, 112), ordering, *MACHINES[name], ["--engine", "model", "--check"])


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
@pytest.mark.parametrize("name", VARIANTS)
def test_model_of_other_cores(ordering, name, tmp_path):
    engine = ["--engine", "model", "--check"]
    stress(tmp_path, range(200, 205), ordering, VARIANTS[name], 2, engine)


@pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])
def test_model_with_64_harts_and_exact_signatures(ordering, tmp_path):
    machine = settings(harts=64, signature="exact", directories=4)
    totals = stress(tmp_path, [2], ordering, machine, 64, ["--engine", "model", "--check"], 1)
    assert totals["unnecessary_lookups"] * 50 <= totals["expansion_lookups"]


# Millions of cycles. The small machines simulate fastest, and conflict most often.
LONG_RUNS = {
    ("bulk", "pair"): 250,
    ("bulk", "fpu"): 20,
    ("bulk", "blocking"): 10,
    ("bulk", "short"): 10,
    ("bulk", "tiny"): 20,
    ("bulk", "direct"): 10,
    ("bulk", "default"): 10,
    ("sc", "pair"): 50,
    ("sc", "fpu"): 10,
    ("sc", "default"): 10,
    ("rc", "pair"): 70,
    ("rc", "fpu"): 10,
    ("rc", "lazy"): 10,
    ("rc", "default"): 10,
}
BATCHES = [key for key, millions in LONG_RUNS.items() for _ in range(0, millions, 10)]


@pytest.mark.verify
@pytest.mark.parametrize("batch", range(len(BATCHES)), ids=lambda n: "-".join(BATCHES[n]) + f"-{n}")
def test_rtl_for_ten_million_cycles(batch, tmp_path):
    ordering, name = BATCHES[batch]
    machine = MACHINES.get(name) or ((VARIANTS | {"pair": PAIR})[name], 2)
    seeds, totals = itertools.count(1000 * (batch + 1)), Counter()
    while totals["lockstep_cycles"] < 10_000_000:
        totals += stress(tmp_path, [next(seeds)], ordering, *machine, [], rounds=60)
    keys = "lockstep_cycles", "instructions", "commits", "squashes", "interrupts"
    print(ordering, name, *(f"{key}={totals[key]}" for key in keys))
