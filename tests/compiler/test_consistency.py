"""What the replay check cannot see: that the compiled program means what its source does."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from tools import bulkcc, bulksim, run, settings

PROGRAMS = Path(__file__).parent / "programs"
MODEL = ["--engine", "model", "--max-cycles", 200_000_000]
SC_MODES = ["--sc=regions", "--regions=all", "--regions=safe", "--sc=order"]
CSMITH_HEADERS = "-I/usr/include/csmith"


def seeds(quick, total):
    return [
        *range(quick),
        *(pytest.param(s, marks=pytest.mark.verify) for s in range(quick, total)),
    ]


def test_a_compiler_that_ignores_races_loses_the_hidden_waits(tmp_path):
    bulkcc("--sc=off", PROGRAMS / "hidden_sharing.c", "-o", tmp_path / "a.elf")
    bulksim("--engine", "model", "--max-cycles", 2_000_000, tmp_path / "a.elf", status=124)


@pytest.mark.parametrize("mode", [*SC_MODES, "--sc=fences"])
def test_sharing_that_the_analysis_cannot_follow(tmp_path, mode):
    bulkcc(mode, PROGRAMS / "hidden_sharing.c", "-o", tmp_path / "a.elf")
    bulksim("--engine", "model", "--check", "--max-cycles", 2_000_000, tmp_path / "a.elf")


@pytest.mark.parametrize(("mode", "status"), [("regions", 0), ("order", 0), ("off", 124)])
def test_writes_by_a_signal_handler_and_by_native_code(tmp_path, mode, status):
    sources, elf = [PROGRAMS / "unseen_writers.c", PROGRAMS / "native_writer.S"], tmp_path / "a.elf"
    bulkcc(f"--sc={mode}", *sources, "-o", elf)
    for arguments in ([], ["native"]):
        bulksim("--engine", "model", "--max-cycles", 200_000, elf, *arguments, status=status)


@pytest.mark.parametrize("options", [[], ["-O0"], ["--sc=off"]])
def test_escaping_locals_move_to_the_shared_stack(tmp_path, options):
    elf, path = tmp_path / "a.elf", tmp_path / "report.json"
    bulkcc(*options, PROGRAMS / "shared_stack.c", f"--report={path}", "-o", elf)
    report = json.loads(path.read_text())
    assert report["private_stacks"]
    assert {"nest", "use_array"} <= {local["function"] for local in report["shared_locals"]}
    bulksim(*MODEL, "--check", *settings(private="both"), elf)


def compare_with_clang(folder, seed, size):
    source, host, elf = folder / "random.c", folder / "host", folder / "random.elf"
    # The host's compiler is the oracle. Without unions, nothing depends on the size of a pointer.
    run("csmith", "--seed", seed + 1, "--no-unions", *size.split(), "-o", source, cwd=folder)
    # On the host a long has 64 bits; this gives every literal the same type on both.
    source.write_text(re.sub(r"\b(0x[0-9A-F]+|\d+)(U?)L\b", r"\1\2", source.read_text()))
    # csmith takes pointers to packed members, and RISC-V may trap on those.
    source.write_text(source.read_text().replace("#pragma pack(1)", ""))
    # An optimiser may drop a loop that never ends, so the oracle is built without one.
    run("clang-19", "-w", "-O0", "-funsigned-char", CSMITH_HEADERS, source, "-o", host)
    try:
        expected = run(host, timeout=1).stdout
    except subprocess.TimeoutExpired:
        pytest.skip("csmith wrote a program that does not end")
    assert expected.startswith("checksum = ")
    bitcode = folder / "random.o"
    bulkcc("-w", "-c", CSMITH_HEADERS, source, "-o", bitcode)
    bulkcc("--sc=off", bitcode, "-o", elf)
    relaxed = bulksim("--engine", "model", "--max-cycles", 2_000_000, elf, status=None)
    if "cycle limit" in relaxed.stderr:
        pytest.skip("csmith wrote a program that is too long to simulate")
    assert relaxed.stdout == expected
    # With no analysis every access counts as shared, so one thread is enough to fill regions.
    for mode in [*SC_MODES, "--sc=fences"]:
        analysis = ["--analysis=none"] if mode.startswith("--regions") else []
        bulkcc(mode, *analysis, bitcode, "-o", elf)
        assert bulksim(*MODEL, elf).stdout == expected, mode


@pytest.mark.parametrize("seed", seeds(1, 400))
def test_csmith_checksum_is_that_of_plain_clang(tmp_path, seed):
    compare_with_clang(tmp_path, seed, "--max-funcs 5")


@pytest.mark.parametrize("seed", seeds(2, 360))
def test_short_csmith_programs(tmp_path, seed):
    size = "--max-funcs 2 --max-block-depth 3 --max-expr-complexity 4 --max-array-len-per-dim 4"
    compare_with_clang(tmp_path, 1001 + seed, size)
