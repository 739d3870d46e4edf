"""Every funct3 of the loads, stores and operations, with the funct7 values near the legal ones."""

from itertools import product

from bare import assemble
from tools import bulksim_stats

LOAD, STORE, OP_IMM, OP = 0x03, 0x23, 0x13, 0x33
SKIP_TRAPS = """la t0, 1f; csrw mtvec, t0; j 2f
    1: csrr t0, mcause; expect t0, 2; csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret
    2:"""


def is_legal(opcode, funct3, funct7):
    shifts = funct7 == 0 or (funct7, funct3) == (0x20, 5)
    return {
        LOAD: funct3 in (0, 1, 2, 4, 5),
        STORE: funct3 < 3,
        OP_IMM: funct3 not in (1, 5) or shifts,
        OP: shifts or funct7 == 1 or (funct7, funct3) == (0x20, 0),
    }[opcode]


def test_exactly_the_reserved_encodings_trap(tmp_path):
    encodings = list(product([LOAD, STORE, OP_IMM, OP], range(8), [0, 1, 2, 0x20, 0x21, 0x40]))
    code = "".join(f"\n.insn r {op}, {f3}, {f7}, tp, s0, zero" for op, f3, f7 in encodings)
    stats = bulksim_stats(tmp_path, "--max-cycles", "1M", assemble(tmp_path, SKIP_TRAPS + code))
    assert stats["traps"] == sum(not is_legal(*encoding) for encoding in encodings)
