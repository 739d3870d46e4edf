"""Runs inside the simulator: bulk_axi between cocotbext-axi's bus models, which stall at random.

test_axi.py leaves the job in job.json and RAM's contents in image, and reads result.json.
"""

import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import packets
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotbext import axi  # type: ignore[import-untyped]

BIT_CYCLES = 4
REPORT_BYTES = 2 + 16


class Target:
    """Memory that answers with an error at some addresses."""

    def __init__(self, base: int, contents: bytes, bad_reads: list[int], bad_writes: list[int]):
        self.base, self.contents = base, bytearray(contents)
        self.bad_reads, self.bad_writes = bad_reads, bad_writes

    def span(self, address: int, length: int, bad: list[int]) -> slice:
        if address in bad or not 0 <= address - self.base < len(self.contents):
            raise ValueError(f"no answer at {address:#x}")
        return slice(address - self.base, address - self.base + length)

    async def read(self, address: int, length: int) -> bytearray:
        return self.contents[self.span(address, length, self.bad_reads)]

    async def write(self, address: int, data: bytes) -> None:
        self.contents[self.span(address, len(data), self.bad_writes)] = data


def attach(model: Any, bus: Any, board: Any, target: Target, chance: random.Random) -> None:
    slave = model(bus, board.aclk, board.aresetn, target=target, reset_active_level=False)
    writes, reads = slave.write_if, slave.read_if
    for part in writes, reads:
        part.log.setLevel("ERROR")
    for channel in writes.aw_channel, writes.w_channel, writes.b_channel:
        channel.set_pause_generator(stalls(chance))
    for channel in reads.ar_channel, reads.r_channel:
        channel.set_pause_generator(stalls(chance))


def stalls(chance: random.Random) -> Iterator[bool]:
    while True:
        yield from [True] * chance.choice([0, 0, 1, 3, 20])
        yield from [False] * chance.randint(1, 6)


async def send(board: Any, line: bytes) -> None:
    for byte in line:
        for bit in 0, *(byte >> i & 1 for i in range(8)), 1:
            board.serial_rx.value = bit
            await ClockCycles(board.aclk, BIT_CYCLES)


async def receive(board: Any) -> int:
    await FallingEdge(board.serial_tx)
    await ClockCycles(board.aclk, BIT_CYCLES // 2)
    byte = 0
    for i in range(8):
        await ClockCycles(board.aclk, BIT_CYCLES)
        byte |= int(board.serial_tx.value) << i
    return byte


async def count_reads(board: Any, result: dict[str, Any]) -> None:
    under_way = 0
    while True:
        await RisingEdge(board.aclk)
        under_way += board.m_axi_arvalid.value == 1 and board.m_axi_arready.value == 1
        under_way -= board.m_axi_rvalid.value == 1 and board.m_axi_rlast.value == 1
        result["most_reads"] = max(result["most_reads"], under_way)


def has_ended(stream: bytes) -> bool:
    return stream[-REPORT_BYTES:].startswith((packets.EXIT, packets.RAM_ERROR))


@cocotb.test(timeout_time=1_000_000, timeout_unit="step")
async def run_the_program(board: Any) -> None:
    job = json.loads(Path("job.json").read_text())
    chance, bad = random.Random(job["seed"]), (job["bad_reads"], job["bad_writes"])
    ram = Target(0x8000_0000, Path("image").read_bytes(), *bad)
    devices = Target(0x4000_0000, bytes(64), *bad)
    board.aresetn.value, board.serial_rx.value, board.interrupts.value = 0, 1, 0
    Clock(board.aclk, 2).start(start_high=False)
    attach(axi.AxiSlave, axi.AxiBus.from_prefix(board, "m_axi"), board, ram, chance)
    attach(axi.AxiLiteSlave, axi.AxiLiteBus.from_prefix(board, "m_axil"), board, devices, chance)
    await ClockCycles(board.aclk, 8)
    board.aresetn.value = 1
    await ClockCycles(board.aclk, 8)

    result: dict[str, Any] = {"most_reads": 0}
    line = b""
    cocotb.start_soon(count_reads(board, result))
    run = packets.command(packets.RUN, job["entry"], job["devicetree"])
    cocotb.start_soon(send(board, packets.session(run)))
    while not (line.endswith(packets.MARK) and has_ended(packets.stream_in(line))):
        line += bytes([await receive(board)])
    result |= {"stream": packets.stream_in(line).hex(), "devices": devices.contents.hex()}
    Path("result.json").write_text(json.dumps(result))
