"""bulk_axi against independent models of AXI4 and AXI4-Lite, under Icarus Verilog."""

import json
import re
import struct
import sys

import frames
import packets
import pytest
from bare import assemble
from cocotb_tools.runner import get_runner
from tools import BIN, BUILD, ROOT, bulkcc, run

INSTALLED = BUILD / "share/openbulk/rtl"
MACHINE = """/dts-v1/; / { openbulk { harts = <2>; clock-frequency = <10000000>;
    memory-size = <(1 << 20)>; l1-size = <512>; l1-ways = <2>; icache-size = <2048>;
    directory-entries = <64>; signature-bits = <256>; commits = <2>; }; };"""
DEVICE, SHARED = 0x4000_0000, 0x8008_0000
LOAD_FAULT, STORE_FAULT = 5, 7

# Each hart adds to words in lines that keep replacing each other.
ADD = f"""li s0, {SHARED}; li s1, 3
    1: .irp at, 0, 256, 512, 768, 1056
        addi t1, s0, \\at; li t0, 1; amoadd.w zero, t0, (t1); lw t2, 64(t1); lw t3, 96(t1)
    .endr
    addi s1, s1, -1; bnez s1, 1b"""
AWAIT = "; .irp at, 0, 256, 512, 768, 1056; li t1, 6; 2: lw t0, \\at(s0); bne t0, t1, 2b; .endr"


def faults(code, cause):
    return f"; la t0, 3f; csrw mtvec, t0; {code}; j failed; 3: csrr t0, mcause; expect t0, {cause}"


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    folder = tmp_path_factory.mktemp("axi")
    (folder / "machine.dts").write_text(MACHINE)
    header = run(BIN / "bulkboard", "--verilog", folder / "machine.dts").stdout
    (folder / "bulk_machine.vh").write_text(re.sub("BAUD .*", "BAUD 2500000", header))
    runner = get_runner("icarus")
    runner.build(
        sources=sorted([*INSTALLED.glob("*/*.v"), *INSTALLED.glob("boards/*/*.v")]),
        includes=[folder, INSTALLED / "include", INSTALLED / "boards/common"],
        defines={"BULK_ASSERTIONS": 1},
        hdl_toplevel="bulk_axi",
        build_dir=folder,
    )
    return runner


def simulate(runner, folder, elf, bad_reads=(), bad_writes=(), seed=1):
    """The serial line is slow here, so bulkboard loads a stand-in, whose RAM the model takes."""
    loaded = frames.Board(harts=2)
    loaded.ram[:] = bytes(len(loaded.ram))
    loaded.run(elf)
    (folder / "image").write_bytes(loaded.ram)
    job = {"entry": loaded.entry, "devicetree": loaded.devicetree, "seed": seed}
    job |= {"bad_reads": bad_reads, "bad_writes": bad_writes}
    (folder / "job.json").write_text(json.dumps(job))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [str(ROOT / "tests"), str(ROOT / "tests/board"), *sys.path])
        runner.test(test_module="axi_bench", hdl_toplevel="bulk_axi", test_dir=folder)
    result = json.loads((folder / "result.json").read_text())
    stream = bytes.fromhex(result["stream"])
    return result | {"output": stream[:-18], "report": stream[-18:-8]}


def exit_report(status):
    return packets.EXIT + struct.pack("<I", status)


def test_two_harts_share_ram_and_reach_devices(runner, tmp_path):
    devices = f"; li s2, {DEVICE}; li t0, 0x12345678; sw t0, 4(s2); sb t0, 7(s2); lhu t0, 6(s2)"
    devices += "; expect t0, 0x7834" + faults("lw t0, 8(s2)", LOAD_FAULT)
    devices += faults("sw t0, 12(s2)", STORE_FAULT) + faults("lw t0, -4(s2)", LOAD_FAULT)
    elf = assemble(tmp_path, ADD + AWAIT + devices, ADD)
    result = simulate(runner, tmp_path, elf, [DEVICE + 8], [DEVICE + 12])
    assert result["report"].startswith(exit_report(0))
    assert result["devices"].startswith("0000000078563478") and result["most_reads"] >= 3


@pytest.mark.verify
@pytest.mark.parametrize("writes", [False, True], ids=["read", "write"])
def test_an_error_from_ram_stops_the_run_and_is_reported(writes, runner, tmp_path):
    bad = {"bad_writes" if writes else "bad_reads": [SHARED + 256 + 8]}
    result = simulate(runner, tmp_path, assemble(tmp_path, ADD, ADD), **bad)
    line = (SHARED + 256 - frames.RAM) // packets.LINE
    assert result["report"] == packets.RAM_ERROR + struct.pack("<II", line, writes)


THREADS = """#include <pthread.h>
#include <stdio.h>
static pthread_mutex_t lock;
static int total;
static void *add(void *unused) {
    for (int i = 0; i < 20; i++) {
        pthread_mutex_lock(&lock); total += i; pthread_mutex_unlock(&lock);
    }
    return unused;
}
int main(void) {
    pthread_t other;
    pthread_create(&other, 0, add, 0); add(0); pthread_join(other, 0);
    puts(total == 380 ? "right" : "wrong");
    return 3;
}"""


@pytest.mark.verify
def test_a_threaded_c_program(runner, tmp_path):
    (tmp_path / "a.c").write_text(THREADS)
    bulkcc("-O2", tmp_path / "a.c", "-o", tmp_path / "a.elf")
    result = simulate(runner, tmp_path, tmp_path / "a.elf", seed=2)
    assert result["output"] == b"right\n" and result["report"].startswith(exit_report(3))


def test_fusesoc_knows_the_target(tmp_path):
    fusesoc = BUILD / "venv/bin/fusesoc", "--cores-root", INSTALLED
    run(*fusesoc, "run", "--target=axi", "openbulk", cwd=tmp_path)
    assert list(tmp_path.glob("build/**/bulk_axi.v"))
