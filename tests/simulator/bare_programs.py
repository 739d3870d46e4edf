"""Small programs without the firmware."""

from pathlib import Path

from tools import run

RV32 = ["-march=rv32ima_zicsr", "-mabi=ilp32"]
IN_RAM = "-Wl,-Ttext=0x80000000"


def assemble(folder: Path, code: str, *flags: str) -> Path:
    source, elf = folder / "program.s", folder / "program.elf"
    source.write_text(f".globl _start\n_start: {code}\n")
    run("riscv64-unknown-elf-gcc", "-nostdlib", *(flags or [*RV32, IN_RAM]), source, "-o", elf)
    return elf
