"""Bare-metal programs in assembly, with a body for each hart."""

from pathlib import Path

from tools import BUILD, ROOT, run

PRELUDE = """
#include <bulk/spec/isa.h>
#include <bulk/spec/map.h>

.macro begin_atomic safe
    .insn j BULK_OPCODE_BEGIN_ATOMIC, x0, \\safe
.endm
.macro chunk funct3
    .insn i BULK_OPCODE_CHUNK, \\funct3, x0, x0, 0
.endm
#define end_atomic     chunk BULK_FUNCT3_END_ATOMIC
#define end_atomic_cut chunk BULK_FUNCT3_END_ATOMIC_CUT
#define squash_chunk   chunk BULK_FUNCT3_SQUASH_CHUNK
#define cut_chunk      chunk BULK_FUNCT3_CUT_CHUNK

// These three use t6.
.macro idle rounds
    li t6, \\rounds
99: addi t6, t6, -1
    bnez t6, 99b
.endm
.macro expect register, value
    li t6, \\value
    beq \\register, t6, 99f
    j failed
99:
.endm
.macro await address
99: lw t6, \\address
    beqz t6, 99b
.endm

// Returns once all that went before has committed.
#define settle csrw mscratch, zero

    .option norelax
    .globl _start
_start:
    la t0, failed
    csrw mtvec, t0
    li s0, DATA
    la t0, bodies
    slli t1, a0, 2
    li t2, BODIES
    bgeu a0, t2, asleep
    add t0, t0, t1
    jr t0

done:
    fence
    la t0, finished
    li t1, 1
    amoadd.w t1, t1, (t0)
    li t0, BODIES - 1
    bne t1, t0, asleep
    li t1, BULK_FINISHER_PASS
    j 1f
failed:
    li t1, 1 << 16 | BULK_FINISHER_FAIL
1:  li t0, BULK_FINISHER_BASE
    sw t1, (t0)
asleep:
    csrw mie, zero
    wfi
    j asleep

    .balign 32
finished:
    .space 32
"""

# s0 points here. RAM starts as zeros.
DATA = 0x8100_0000


def assemble(folder: Path, *bodies: str) -> Path:
    """The program exits with 0 once every body has ended, and with 1 at `failed` or any trap."""
    jumps = "".join(f"    j body{i}\n" for i in range(len(bodies)))
    code = "".join(f".balign 32\nbody{i}:\n{body}\n    j done\n" for i, body in enumerate(bodies))
    source, elf = folder / "program.S", folder / "program.elf"
    source.write_text(f"{PRELUDE}bodies:\n{jumps}{code}")
    flags = "-march=rv32ima_zicsr_zifencei -mabi=ilp32 -nostdlib -Wl,-N,-Ttext=0x80000000"
    defines = [f"-DDATA={DATA}", f"-DBODIES={len(bodies)}", f"-I{BUILD / 'include'}"]
    run("riscv64-unknown-elf-gcc", *flags.split(), *defines, source, "-o", elf, cwd=ROOT)
    return elf
