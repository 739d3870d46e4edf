"""bulksim loads a Linux Image, its RAM disk and its command line. `make linux` boots a real one."""

import struct

import pytest
from tools import bulksim, run

from simulator.bare_programs import assemble
from simulator.test_refusals import assert_refused

HEADER_BYTES, MEMORY_BYTES = 64, 0x1234
MODEL = "--engine", "model", "--check", "--harts", 1

# Prints the devicetree and the start of the first MiB after the kernel in hexadecimal, and ends.
KERNEL = f"""j 1f; .org {HEADER_BYTES}
    1: li s0, 0x10000000
    lbu t0, 6(a1); lbu a2, 7(a1); slli t0, t0, 8; add a2, a2, t0; call dump
    li a1, 0x80100000; li a2, 4; call dump
    li t0, 0x100000; li t1, 0x5555; sw t1, (t0); 2: j 2b
    dump: lbu t0, (a1); srli t1, t0, 4; jal t3, digit; andi t1, t0, 15; jal t3, digit
    addi a1, a1, 1; addi a2, a2, -1; bnez a2, dump; ret
    digit: la t2, digits; add t2, t2, t1; lbu t1, (t2); sb t1, (s0); jr t3
    digits: .ascii "0123456789abcdef"
"""


def image(folder, text_offset=0, size=MEMORY_BYTES, code=KERNEL):
    path = folder / "Image"
    run("riscv64-unknown-elf-objcopy", "-O", "binary", assemble(folder, code), path)
    contents = bytearray(path.read_bytes())
    contents[8:24] = struct.pack("<QQ", text_offset, size)
    contents[56:60] = b"RSC\5"
    path.write_bytes(contents)
    return path


def test_the_kernel_gets_its_command_line_and_its_disk(tmp_path):
    (tmp_path / "disk").write_bytes(b"cpio!")
    options = "--initrd", tmp_path / "disk", image(tmp_path), "quiet", "--", "console"
    dumped = bytes.fromhex(bulksim(*MODEL, *options).stdout)
    (tmp_path / "tree").write_bytes(dumped[:-4])

    def chosen(name, kind):
        return run("fdtget", "-t", kind, tmp_path / "tree", "/chosen", name).stdout.split()

    assert dumped[-4:] == b"cpio"
    assert chosen("bootargs", "s")[-3:] == ["quiet", "--", "console"]
    assert chosen("linux,initrd-start", "x")[-1] == "80100000"
    assert chosen("linux,initrd-end", "x")[-1] == "80100005"


@pytest.mark.parametrize(
    "header, cause",
    [
        ({"text_offset": 0x40_0000}, "supervisor mode"),
        ({"code": f".half 0x5a4d; .org {HEADER_BYTES}"}, "compressed instructions"),
        ({"size": 8}, "header is damaged"),
        ({"size": 1 << 40}, "header is damaged"),
        ({"size": 1 << 29}, "memory-size"),
    ],
)
def test_a_kernel_that_cannot_run_is_refused(header, cause, tmp_path):
    assert_refused(tmp_path, cause, image(tmp_path, **header))


def test_a_bad_disk_is_refused(tmp_path):
    kernel, disk = image(tmp_path), tmp_path / "disk"
    assert_refused(tmp_path, "No such file", "--initrd", disk, kernel)
    disk.write_bytes(b"")
    assert_refused(tmp_path, "is empty", "--initrd", disk, kernel)
    assert_refused(tmp_path, "only a Linux Image", "--initrd", disk, tmp_path / "program.elf")


def test_a_kernel_cannot_be_explored(tmp_path):
    assert "cannot boot a kernel" in bulksim("--explore", 1, image(tmp_path), status=125).stderr
