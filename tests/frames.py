"""A stand-in for a board with the first protocol. It can be any board, and can misbehave."""

import binascii
import os
import pty
import select
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from packets import BOARD, EXIT, LINE, MARK, unescaped
from tools import Result, bulkboard

HELLO, WRITE, ZERO, RUN, INPUT, RECORD = range(1, 7)
DONE, DAMAGED, OUTSIDE, BUSY = (MARK + bytes([code]) for code in b"ABCD")
FRAME = struct.Struct("<BI32s2x")
RAM, RAM_BYTES = 0x8000_0000, 1 << 20
BULK, RC = 0, 2
FINISHED = EXIT + bytes(16)


class Board:
    def __init__(
        self,
        ordering: int = BULK,
        greeting: bytes = b"",
        replies: dict[int, bytes] | None = None,
        harts: int = 4,
    ):
        self.ram = bytearray(b"\xee" * RAM_BYTES)
        self.entry = self.devicetree = 0
        description = struct.pack("<4I", harts, ordering, 50_000_000, RAM_BYTES)
        self.replies = {
            HELLO: greeting + BOARD + description,
            RUN: DONE + FINISHED,
            RECORD: DONE + FINISHED,
            **(replies or {}),
        }

    def answer(self, frame: bytes) -> bytes:
        if len(frame) != FRAME.size or binascii.crc_hqx(frame, 0xFFFF):
            return DAMAGED
        return self.obey(*FRAME.unpack(frame))

    def obey(self, command: int, address: int, data: bytes) -> bytes:
        word = int.from_bytes(data[:4], "little")
        if command == RUN:
            self.entry, self.devicetree = address, word
        if command in (WRITE, ZERO):
            if address < RAM:
                return OUTSIDE
            data = bytes(LINE * word) if command == ZERO else data
            self.ram[address - RAM : address - RAM + len(data)] = data
        return self.replies.get(command, DONE)

    @contextmanager
    def port(self) -> Iterator[list[str]]:
        near, far = pty.openpty()
        finished = threading.Event()

        def serve() -> None:
            rest = b""
            while not finished.is_set():
                if select.select([near], [], [], 0.02)[0]:
                    *whole, rest = (rest + os.read(near, 4096)).split(MARK)
                    os.write(near, b"".join(self.answer(unescaped(one)) for one in whole if one))

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield ["--port", os.ttyname(far), "--patience", "60"]
        finally:
            finished.set()
            thread.join()
            os.close(near)
            os.close(far)

    def run(self, *arguments: object, **options: Any) -> Result:
        with self.port() as port:
            return bulkboard(*port, *arguments, **options)
