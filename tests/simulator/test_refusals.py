"""bulksim names the cause of what it refuses or stops, and leaves no half-written file."""

import json
import re

import pytest
from tools import BUILD, bulksim, bulksim_stats, run, settings

GOOD = BUILD / "tests/isa/patch.elf"
RV32 = ["-march=rv32ima_zicsr", "-mabi=ilp32"]
IN_RAM = "-Wl,-Ttext=0x80000000"


def assemble(folder, code, *flags):
    source, elf = folder / "program.s", folder / "program.elf"
    source.write_text(f".globl _start\n_start: {code}\n")
    run("riscv64-unknown-elf-gcc", "-nostdlib", *(flags or [*RV32, IN_RAM]), source, "-o", elf)
    return elf


def assert_refused(folder, cause, *arguments):
    before = set(folder.iterdir())
    result = bulksim("--stats", folder / "stats", *arguments, status=125)
    assert cause in result.stderr
    assert result.stdout == "" and set(folder.iterdir()) == before


def test_missing_program(tmp_path):
    assert_refused(tmp_path, "absent.elf: No such file", tmp_path / "absent.elf")
    assert_refused(tmp_path, "directory", tmp_path)
    assert_refused(tmp_path, "no program")


@pytest.mark.parametrize(
    "size, cause", [(0, "empty"), (3, "cut short"), (60, "cut short"), (5000, "cut short")]
)
def test_cut_short_program(tmp_path, size, cause):
    (tmp_path / "cut").write_bytes(GOOD.read_bytes()[:size])
    assert_refused(tmp_path, cause, tmp_path / "cut")


def test_source_in_place_of_a_program(tmp_path):
    assert_refused(tmp_path, "not an ELF", __file__)


@pytest.mark.parametrize(
    "flags, cause",
    [
        (["-march=rv64ima", "-mabi=lp64", IN_RAM], "64-bit"),
        (["-march=rv32imac", "-mabi=ilp32", IN_RAM], "compressed"),
        (["-march=rv32imaf", "-mabi=ilp32f", IN_RAM], "floating-point"),
        ([*RV32, "-c"], "object file"),
        (RV32, "outside RAM"),
        ([*RV32, "-Wl,-Ttext=0x84000000"], "outside RAM"),
        ([*RV32, IN_RAM, "-Wl,-e,0x80100000"], "entry point"),
    ],
)
def test_program_for_another_machine(tmp_path, flags, cause):
    assert_refused(tmp_path, cause, assemble(tmp_path, "nop", *flags))


@pytest.mark.parametrize(
    "name, text, cause",
    [
        ("m.dts", "/dts-v1/;\n/ { openbulk { harts = <2> }; };", "line 2"),
        ("m.dts", "/dts-v1/; / { };", "no /openbulk"),
        ("m.dts", "/dts-v1/; / { openbulk { hearts = <2>; }; };", "unknown key 'hearts'"),
        ("m.dts", "/dts-v1/; / { openbulk { harts = <0>; }; };", "bad value '0' for harts"),
        ("m.dts", '/dts-v1/; / { openbulk { l1-size = "16K"; }; };', "takes one number"),
        ("m.dts", "/dts-v1/; / { openbulk { version = <2>; }; };", "version"),
        ("m.dtb", "text", "not a devicetree"),
        ("m.dtb", "\xd0\x0d\xfe\xed\0\0\1\0", "cut short"),
    ],
)
def test_bad_devicetree(tmp_path, name, text, cause):
    (tmp_path / name).write_bytes(text.encode("latin-1"))
    assert_refused(tmp_path, cause, "--machine", tmp_path / name, GOOD)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--frobnicate", "unknown option '--frobnicate'"),
        ("-z", "unknown option '-z'"),
        ("--machine vax", "unknown machine 'vax'"),
        ("--engine steam", "unknown engine 'steam'"),
        ("--ordering tso", "bulk, sc or rc"),
        ("--harts 0", "bad value '0' for harts"),
        ("--seed -1", "bad value '-1' for --seed"),
        ("--max-cycles 1e6", "bad value '1e6' for --max-cycles"),
        ("--set chunks", "KEY=VALUE"),
        ("--set colour=red", "unknown key 'colour'"),
        ("--set signature-bits=100", "a power of two"),
        ("--set chunk-size=0", "bad value '0' for chunk-size"),
        ("--harts 9", "at most 8 harts"),
        ("--set signature=exact", "--engine model"),
        ("--set l1-size=64 --set l1-ways=4", "too small"),
        ("--wave-cycles 1:2", "needs --wave"),
        ("--wave w.fst --wave-cycles 2:1", "FIRST:END"),
        ("--files absent", "absent: No such file"),
        ("--trace absent/trace", "absent/trace"),
    ],
)
def test_bad_option(tmp_path, options, cause):
    assert_refused(tmp_path, cause, *options.split(), GOOD)


def test_the_program_is_not_overwritten(tmp_path):
    elf = assemble(tmp_path, "nop")
    before = elf.read_bytes()
    assert_refused(tmp_path, "is the program", "--trace", elf, elf)
    assert elf.read_bytes() == before


def test_cycle_limit(tmp_path):
    result = bulksim("--max-cycles", 5000, "--stats", tmp_path / "stats", GOOD, status=124)
    assert "cycle limit of 5000" in result.stderr
    assert json.loads((tmp_path / "stats").read_text())["cycles"] == 5000


@pytest.mark.parametrize("code, cause", [("wfi; j _start", "waits in wfi"), ("j _start", "loop")])
def test_deadlock_says_where_each_hart_is(tmp_path, code, cause):
    errors = bulksim("--max-cycles", "1M", assemble(tmp_path, code), status=124).stderr
    assert "deadlock" in errors and cause in errors
    assert re.findall(r"hart (\d): .*0x80000000", errors) == list("0123")


def test_statistics_agree_with_the_trace(tmp_path):
    stats = bulksim_stats(tmp_path, "--trace", tmp_path / "trace", GOOD)
    trace = (tmp_path / "trace").read_text()
    instructions = len(re.findall(r" h\d [0-9a-f]{8} ", trace))
    assert stats["instructions"] == stats["replayed_instructions"] == instructions
    assert stats["commits"] == trace.count("-- commit") > 0
    assert stats["fences"] == len(re.findall(r" fence ", trace)) > 0
    assert stats["squashed_instructions"] == sum(map(int, re.findall(r"squash of (\d+)", trace)))
    assert stats["lockstep_cycles"] == stats["cycles"] > 0
    assert stats["squashes"] > 0 and stats["traffic_bytes"] > 0
    assert stats["fence_stall_cycles"] == 0
    assert stats["regions_committed"] == stats["safe_version_runs"] == 0


def test_the_rtl_engine_checks_nothing(tmp_path):
    stats = bulksim_stats(tmp_path, "--engine", "rtl", GOOD)
    assert stats["lockstep_cycles"] == stats["replayed_instructions"] == 0 < stats["instructions"]


def test_the_seed_decides_the_run(tmp_path):
    def trace(seed):
        bulksim("--seed", seed, *settings(jitter=9), "--trace", tmp_path / "trace", GOOD)
        return (tmp_path / "trace").read_bytes()

    assert trace(1) == trace(1) != trace(2)
