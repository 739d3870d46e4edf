"""Every instruction, CSR and trap cause, under each ordering."""

import functools
import re

import pytest
from tools import BUILD, bulksim, qemu, settings

orderings = pytest.mark.parametrize("ordering", ["bulk", "sc", "rc"])

# A trap is its cause, mepc relative to the instruction, and mtval.
CHOICES = """\
mstatus 221888
mstatush 0
misa 40101101
mie 888
mip 80
mtvec fffffffd
mepc fffffffc
mcause 8000001f
mcounteren 1ff
mcountinhibit 1fd
menvcfg 0
mhpmevent3 0
mhpmcounter31 0
mprivbase ffffffe0
identity 0
satp 2 0 180022f3
sret 2 0 10200073
mpp-supervisor 1800
mprv-after-mret 0
minstret b
minstreth 5
mcycleh 7
lh 4 0 80000001
lw 4 0 80000002
sh 6 0 80000003
sw 6 0 80000001
lr 4 0 80000002
sc 6 0 80000002
amo 6 0 80000002
jalr 0 0 80000002
untaken-branch traps 0
taken-branch 6
jal a
amo-unmapped 7 0 1000000
amo-past-ram 7 0 84000000
stack-limit 18 0 7ffffff0
"""


def elf(name):
    return BUILD / "tests/isa" / f"{name}.elf"


def simulate(name, ordering, *options, **more):
    return bulksim("--ordering", ordering, "--max-cycles", "3M", *options, elf(name), **more).stdout


@functools.cache
def on_qemu(name):
    return qemu(elf(name)).stdout


@orderings
@pytest.mark.parametrize(
    "name, last",
    [("integer", "jalr-same"), ("memory", "traps 0"), ("system", "end"), ("user", "end")],
)
def test_same_output_as_qemu(name, last, ordering):
    assert on_qemu(name).splitlines()[-1].startswith(last)
    assert simulate(name, ordering) == on_qemu(name)


@pytest.mark.parametrize("name", ["memory", "system", "patch"])
def test_same_output_in_tiny_chunks(name):
    assert simulate(name, "bulk", *settings(chunk_size=1, jitter=3)) == on_qemu(name)


@pytest.mark.parametrize("engine", ["cosim", "model"])
def test_device_registers(engine):
    assert on_qemu("devices").endswith("set a5\ninterrupt c2\nmtime 9\n")
    assert simulate("devices", "bulk", "--engine", engine) == on_qemu("devices")


@orderings
def test_field_widths_misalignment_and_unmapped_atomics(ordering):
    assert simulate("choices", ordering) == CHOICES


@orderings
def test_patched_code_runs_after_fence_i(ordering):
    assert simulate("patch", ordering) == on_qemu("patch") == "own 14\nnext 14\nother 14\n"


@orderings
def test_interrupt_swept_across_the_write_that_disables_it(ordering):
    counts = dict(line.split() for line in simulate("sweep", ordering).splitlines())
    assert counts["wrong"] == "0"
    assert int(counts["inside"], 16) > 0 and int(counts["missed"], 16) > 0


def signed(word):
    return word - (word >> 31 << 32)


AMOS = {
    "swap": lambda old, operand: operand,
    "add": lambda old, operand: (old + operand) % 2**32,
    "xor": lambda old, operand: old ^ operand,
    "and": lambda old, operand: old & operand,
    "or": lambda old, operand: old | operand,
    "min": lambda old, operand: min(old, operand, key=signed),
    "max": lambda old, operand: max(old, operand, key=signed),
    "minu": min,
    "maxu": max,
}


@orderings
def test_the_trace_shows_what_each_amo_wrote(ordering, tmp_path):
    simulate("memory", ordering, "--trace", tmp_path / "trace")
    trace = (tmp_path / "trace").read_text()
    olds = [0, 2, 32, 0xFF80, 0x7FFFFFFF, 0xDEADBEEF]
    operands = [1, 31, 0x8000, 0x12345678, 0x80000000, 0xFFFFFFFF]
    for name, result in AMOS.items():
        seen = re.findall(rf" amo{name}\.w .*=0x(\w+) .*\]=0x(\w+)", trace)
        assert [(int(old, 16), int(new, 16)) for old, new in seen] == [
            (old, result(old, operand)) for old in olds for operand in operands
        ]


@orderings
def test_tohost_prints_and_exits(ordering):
    assert simulate("tohost", ordering, status=42) == ">host\n"
