"""Chooses the dividers of bulk_clock.v's PLL, and changes the clock of a routed design."""

import re
import sys
from dataclasses import dataclass
from typing import Any

CRYSTAL_HZ = 25e6
# From "sysCLOCK PLL Timing" in Lattice's ECP5 data sheet.
LEAST_DETECTOR_HZ = 10e6
LEAST_OSCILLATOR_HZ, MOST_OSCILLATOR_HZ = 400e6, 800e6
DIVIDERS = range(1, 129)
DIVIDER_BITS = 7


@dataclass(frozen=True)
class Pll:
    reference: int
    feedback: int
    output: int

    @property
    def detector_hz(self) -> float:
        return CRYSTAL_HZ / self.reference

    @property
    def oscillator_hz(self) -> float:
        return self.detector_hz * self.feedback

    @property
    def hertz(self) -> int:
        return round(self.oscillator_hz / self.output)

    def parameters(self) -> dict[str, int]:
        """A phase of one less than its divider is no shift."""
        return {
            "CLKI_DIV": self.reference,
            "CLKOP_DIV": self.feedback,
            "CLKOP_CPHASE": self.feedback - 1,
            "CLKOS_DIV": self.output,
            "CLKOS_CPHASE": self.output - 1,
        }

    def header(self) -> str:
        return "".join(f"`define BULK_PLL_{name} {n}\n" for name, n in self.parameters().items())


def fastest_pll(most_hertz: float) -> Pll | None:
    """Among equals, the one with the faster detector, and then the oscillator nearest mid-range."""
    middle = (LEAST_OSCILLATOR_HZ + MOST_OSCILLATOR_HZ) / 2
    references = [divider for divider in DIVIDERS if CRYSTAL_HZ / divider >= LEAST_DETECTOR_HZ]
    every = (Pll(r, f, o) for r in references for f in DIVIDERS for o in DIVIDERS)
    return max(
        (
            pll
            for pll in every
            if LEAST_OSCILLATOR_HZ <= pll.oscillator_hz <= MOST_OSCILLATOR_HZ
            and pll.hertz <= most_hertz
        ),
        key=lambda pll: (pll.hertz, pll.detector_hz, -abs(pll.oscillator_hz - middle)),
        default=None,
    )


def exact_pll(hertz: int) -> Pll:
    pll = fastest_pll(hertz)
    if not pll or pll.hertz != hertz:
        hint = f"; the next clock-frequency below it is {pll.hertz}" if pll else ""
        sys.exit(f"the PLL cannot make {hertz} Hz within its limits{hint}")
    return pll


def hertz_luts(cells: dict[str, Any]) -> dict[str, int]:
    """The LUTs that hold the frequency, each with the number of its bit."""
    marks = {name: cell["attributes"].get("bulk_hertz_bit") for name, cell in cells.items()}
    return {name: int(mark, 2) for name, mark in marks.items() if mark}


def replace_word(config: str, tile: str, word: str, old: str, new: str) -> str:
    """Nothing is changed on trust: the word must be there once, and hold what it should."""
    pattern = rf"(^\.{tile}.*\n(?:\w.*\n)*?word: {re.escape(word)} ){old}$"
    config, count = re.subn(pattern, rf"\g<1>{new}", config, flags=re.MULTILINE)
    if count != 1:
        sys.exit(f"cannot change the clock: the routed design's {word} is not {old}")
    return config


def retune(config: str, cells: dict[str, Any], old: Pll, new: Pll) -> str:
    """Takes nextpnr's textual configuration, and the cells of the design that it wrote."""

    def encoded(pll: Pll, name: str) -> str:
        return f"{pll.parameters()[name] - name.endswith('_DIV'):0{DIVIDER_BITS}b}"

    for name in old.parameters():
        config = replace_word(
            config, "tile_group .*PLL", name, *(encoded(p, name) for p in (old, new))
        )
    luts = hertz_luts(cells)
    if sum(1 << bit for bit in luts.values()) < old.hertz:
        sys.exit("cannot change the clock: the routed design lacks the LUTs that hold it")
    for name, bit in luts.items():
        column, row, lut = cells[name]["attributes"]["NEXTPNR_BEL"].split("/")
        tables = (str(pll.hertz >> bit & 1) * 16 for pll in (old, new))
        config = replace_word(config, f"tile R{row[1:]}C{column[1:]}:PLC2", f"{lut}.INIT", *tables)
    return config
