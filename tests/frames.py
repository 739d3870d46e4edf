"""The loader's protocol, for tests that stand in for the host or for the board."""

import binascii
import struct

MARK, ESCAPE = b"\xc0", b"\xdb"
HELLO, WRITE, ZERO, RUN, INPUT, RECORD = range(1, 7)
DONE, DAMAGED, OUTSIDE, BOARD, EXIT = (MARK + bytes([code]) for code in b"ABCHX")
LINE = 32


def encode(command: int, address: int = 0, data: bytes = b"") -> bytes:
    body = struct.pack("<BI32s", command, address, data)
    body += binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    return MARK + body.replace(ESCAPE, ESCAPE + b"\xfb").replace(MARK, ESCAPE + b"\xe0") + MARK


def decode(frame: bytes) -> tuple[int, int, bytes]:
    """Takes what stood between two marks."""
    body = frame.replace(ESCAPE + b"\xe0", MARK).replace(ESCAPE + b"\xfb", ESCAPE)
    assert binascii.crc_hqx(body, 0xFFFF) == 0
    command, address, data = struct.unpack("<BI32s2x", body)
    return command, address, data
