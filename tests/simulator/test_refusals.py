"""bulksim names the cause of what it refuses or stops, and leaves no half-written file."""

import json
import re

import pytest
from tools import BUILD, bulksim, bulksim_stats, run, settings

from simulator.bare_programs import IN_RAM, RV32, assemble

GOOD = BUILD / "tests/isa/patch.elf"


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


def stock_program(folder, *flags):
    """A program with floating point and a CSR, built by Debian's gcc with its picolibc."""
    (folder / "stock.c").write_text(
        "volatile float half = 0.5;\n"
        'int main(void) { __asm__ volatile("csrr t0,mhartid" ::: "t0"); return 14 * half; }\n'
    )
    libc = "--specs=picolibc.specs --oslib=semihost --crt0=semihost -misa-spec=2.2"
    run("riscv64-unknown-elf-gcc", *libc.split(), *flags, "stock.c", cwd=folder)
    return folder / "a.out"


@pytest.mark.parametrize(
    "flags", ["", "-march=rv32imac -mabi=ilp32", "-march=rv32imaf -mabi=ilp32f"]
)
def test_a_stock_program_runs_once_the_refusals_have_been_followed(tmp_path, flags):
    def run_with(flags, status):
        elf = stock_program(tmp_path, *flags)
        return bulksim("--engine=model", "--harts=1", elf, status=status).stderr

    instructions = re.findall(r"-m[\w=.-]+", run_with(flags.split(), 125).partition("build it")[2])
    addresses = re.findall(r"-Wl,--defsym\S+", run_with(instructions, 125))
    run_with(instructions + addresses, 7)


@pytest.mark.parametrize("engine", ["model", "cosim"])
@pytest.mark.parametrize("code", ["fadd.s f0,f0,f0", "csrwi fcsr,0"])
def test_floating_point_that_the_header_does_not_show(tmp_path, engine, code):
    flags = "-march=rv32imaf_zicsr", "-mabi=ilp32", IN_RAM
    elf = assemble(tmp_path, f"nop; {code}", *flags)
    errors = bulksim("--engine", engine, "--max-cycles=20000", elf, status=124).stderr
    assert re.search(r"0x80000004 .* floating-point instruction.* -march=rv32ima ", errors)


def test_a_program_beyond_ram_is_told_how_much_it_needs(tmp_path):
    code = "li t0,0x100000; li t1,0x5555; sw t1,0(t0); 1: j 1b"
    elf = assemble(tmp_path, code, *RV32, "-Wl,-n,-Ttext=0x86000000")
    cure = re.search(r"--set \S+", bulksim("--engine=model", elf, status=125).stderr)[0]
    bulksim("--engine=model", *cure.split(), elf)


def test_a_program_for_another_ordering_is_told_which(race):
    errors = bulksim("--engine=model", "--ordering=rc", race, status=125).stderr
    bulksim("--engine=model", *re.search(r"--ordering \S+", errors)[0].split(), race, status=7)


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
