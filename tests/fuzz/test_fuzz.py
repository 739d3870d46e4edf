"""Runs the libFuzzer targets: briefly from a seed, and under `verify` for ten minutes each."""

import re
import struct

import packets
import pytest
from packets import Packet
from tools import BIN, BUILD, PUBLIC_LITMUS, ROOT, run

FUZZERS = BUILD / "tests/fuzz"
LITMUS = BUILD / "share/openbulk/litmus"
E_SHOFF, EF_RISCV_RVC = 32, 1  # e_flags follows e_shoff


def elf_seeds(folder):
    yield (BUILD / "tests/isa/tohost.elf").read_bytes()
    (folder / "small.c").write_text("int tohost;\nvoid _start(void) { tohost = 1; }\n")
    (folder / "note.s").write_text(
        '.section .note.openbulk,"",@note\n'
        '.word 9, 8, 1\n.asciz "OpenBulk"\n.balign 4\n.word 1, 7\n'
    )
    flags = "-march=rv32ima -mabi=ilp32 -g -nostdlib -Wl,-n,-Ttext=0x80000000"
    run("riscv64-unknown-elf-gcc", *flags.split(), "small.c", "note.s", cwd=folder)
    image = bytearray((folder / "a.out").read_bytes())
    yield bytes(image)
    # With the flag for compressed code, and with section headers that are not aligned.
    (sections,) = struct.unpack_from("<I", image, E_SHOFF)
    struct.pack_into("<II", image, E_SHOFF, sections + 2, EF_RISCV_RVC)
    yield bytes(image[:sections] + bytes(2) + image[sections:])


def devicetree_seeds(folder):
    (folder / "standard.dts").write_text(
        "/dts-v1/; / { #address-cells = <1>; #size-cells = <1>; openbulk { harts = <2>; };"
        " cpus { timebase-frequency = <1000000>; cpu@0 {}; cpu@1 {}; };"
        " memory { reg = <0x80000000 0x1000000>; }; };"
    )
    for source in [folder / "standard.dts", *(ROOT / "cmodel/machines").glob("*.dts")]:
        run("dtc", "-q", "-o", folder / "seed.dtb", source)
        yield (folder / "seed.dtb").read_bytes()


def litmus_seeds(_):
    public = sorted(PUBLIC_LITMUS.rglob("*.litmus"))
    for path in sorted(LITMUS.glob("*.litmus"))[::5] + public[::10]:
        yield path.read_bytes()
    yield (LITMUS / "SB.litmus").read_text().replace("\n", "\r\n").encode("utf-16")
    yield run(BIN / "bulklitmus", "--enumerate", LITMUS / "SB.litmus").stdout.encode()


def sealed(*stream):
    """Packets as line.h takes them."""
    bodies = [packets.HEADER.pack(*packet[:-1]) + packet.payload for packet in stream]
    return b"".join(bytes([0xFF, len(body)]) + body for body in bodies)


def replies_seeds(_):
    board = packets.BOARD + struct.pack("<4I", 1, 0, 25_000_000, 1 << 20)
    end = b"hello\xc0\0\xc0\x80abcde" + packets.EXIT + bytes(16)
    yield sealed(Packet(payload=board), Packet(offset=len(board), ack=13, payload=end))
    yield sealed(Packet(), Packet(offset=9), Packet(packets.VERSION | packets.RESTART))
    yield board + b"\xc0A" * 8 + end


def packets_seeds(_):
    restart = Packet(packets.VERSION | packets.RESTART, offset=0xFFFE)
    yield sealed(restart, Packet(offset=0xFFFE, payload=b"\xc0\xdbab"), Packet(offset=2))
    yield sealed(restart, Packet(offset=0xFFFE, payload=bytes(60)), Packet(payload=b"gap"))


# The seeds of each target, and the longest input that it is given.
TARGETS = {
    "elf": (elf_seeds, 32768),
    "devicetree": (devicetree_seeds, 4096),
    "litmus": (litmus_seeds, 8192),
    "replies": (replies_seeds, 1024),
    "packets": (packets_seeds, 512),
}


def fuzz(target, folder, *limits):
    """Returns the number of inputs tried. The report names one that fails, kept in build/."""
    seeds, longest = TARGETS[target]
    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(seeds(folder)):
        (corpus / str(number)).write_bytes(seed)
    options = f"-max_len={longest} -timeout=60 -close_fd_mask=1 -print_final_stats=1".split()
    # libFuzzer would read the corpus again every second, so the count would depend on the clock.
    options.append("-reload=0")
    kept = f"-artifact_prefix={FUZZERS / target}-"
    log = run(FUZZERS / target, *options, kept, *limits, corpus).stderr
    return int(re.search(r"number_of_executed_units: (\d+)", log)[1])


@pytest.mark.parametrize("target", ["elf", "devicetree", "litmus", "replies"])
def test_a_reader_survives_a_short_fuzz(target, tmp_path):
    assert fuzz(target, tmp_path, "-seed=1", "-runs=3000") == 3000


@pytest.mark.verify
@pytest.mark.parametrize("target", TARGETS)
def test_a_reader_survives_ten_minutes(target, tmp_path):
    inputs = fuzz(target, tmp_path, "-max_total_time=600")
    print(f"{target}: {inputs} inputs")
    assert inputs > 3000
