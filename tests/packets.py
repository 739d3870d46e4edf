"""The packets and commands of bulk_packet.vh and bulk_loader.vh, for tests that play one end."""

import os
import pty
import struct
import subprocess
import tty
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

MARK, ESCAPE = b"\xc0", b"\xdb"
DESCRIBE, WRITE, FILL, CHECK, ECHO, RUN, RECORD = range(1, 8)
BOARD, EXIT, RAM_ERROR = (MARK + bytes([code]) for code in b"HXE")
VERSION, RESTART = 2 << 3, 1 << 2
HEADER = struct.Struct("<BHHH")
LINE = 32


def crc_of(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4, "little")


class Packet(NamedTuple):
    flags: int = VERSION
    offset: int = 0
    ack: int = 0
    limit: int = 16384
    payload: bytes = b""

    def encode(self) -> bytes:
        body = HEADER.pack(self.flags, self.offset, self.ack, self.limit) + self.payload
        return framed(body + crc_of(body))


def framed(body: bytes) -> bytes:
    return MARK + body.replace(ESCAPE, ESCAPE + b"\xfb").replace(MARK, ESCAPE + b"\xe0") + MARK


def unescaped(frame: bytes) -> bytes:
    return frame.replace(ESCAPE + b"\xe0", MARK).replace(ESCAPE + b"\xfb", ESCAPE)


def intact(line: bytes) -> Iterator[Packet]:
    for body in map(unescaped, line.split(MARK)):
        if len(body) >= HEADER.size + 4 and crc_of(body[:-4]) == body[-4:]:
            flags, offset, ack, limit = HEADER.unpack_from(body)
            yield Packet(flags, offset, ack, limit, body[HEADER.size : -4])


def command(opcode: int, first: int = 0, count: int = 0, seed: int = 0) -> bytes:
    return struct.pack("<BIII", opcode, first, count, seed)


def session(stream: bytes) -> bytes:
    """What a host sends to restart the board and give it a short stream, on a perfect line."""
    return Packet(VERSION | RESTART).encode() + Packet(payload=stream).encode()


def stream_in(line: bytes) -> bytes:
    return b"".join(packet.payload for packet in intact(line))


@contextmanager
def port_to(simulation: Path, *arguments: str) -> Iterator[list[str]]:
    """Starts a simulated board behind a pseudo-terminal, and gives bulkboard's options for it."""
    near, far = pty.openpty()
    tty.setraw(far)
    with subprocess.Popen([simulation, *arguments], stdin=near) as board:
        os.close(near)
        try:
            yield ["--port", os.ttyname(far), "--patience", "60"]
        finally:
            board.kill()
            os.close(far)
