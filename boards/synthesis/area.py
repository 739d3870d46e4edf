"""Tabulates what each unit takes in each ordering: area.py BULK-FOLDER SC-FOLDER RC-FOLDER.

The netlists are flat and optimised as a whole. A register or a RAM counts for the unit that
declares it, and a LUT for the unit of the nearest one that it feeds.
"""

import json
import re
import sys
from collections import Counter, deque
from pathlib import Path
from typing import Any

# The first pattern that matches an instance's path names its unit.
UNITS = {
    "core": r"tile\.core\.",
    "instruction cache": r"tile\.icache\.",
    "data cache": r"tile\.dcache\.",
    "BDM": r"tile\.bulk\.",
    "fence unit": r"tile\.rc\.",
    "arbiter": r"soc\.bulk\.",
    "DirBDM": r"\.dirbdm\.",
    "directory": r"\.directory\.",
    "devices": r"soc\.devices\.",
    "links and memory port": r"\bsoc\.",
    "recorder": r"\.recorder\.",
    "SDRAM and loader": r"",
}

# The resource that a cell takes, and how much of it. A distributed RAM blocks six LUTs.
COSTS = {
    "LUT4": ("LUTs", 1),
    "CCU2C": ("LUTs", 2),
    "TRELLIS_DPR16X4": ("LUTs", 6),
    "TRELLIS_FF": ("flip-flops", 1),
    "DP16KD": ("block RAMs", 1),
}
RESOURCES = ("LUTs", "flip-flops", "block RAMs")

Usage = Counter[tuple[str, str]]


def unit_of(path: str) -> str:
    return next(unit for unit, pattern in UNITS.items() if re.search(pattern, path))


def bits(cell: dict[str, Any], direction: str) -> list[int]:
    ports = [port for port, way in cell["port_directions"].items() if way == direction]
    return [bit for port in ports for bit in cell["connections"][port] if isinstance(bit, int)]


def measure(folder: Path) -> Usage:
    top = json.loads((folder / "netlist.json").read_text())["modules"]["bulk_top"]
    cells = top["cells"]
    drivers = {bit: name for name, cell in cells.items() for bit in bits(cell, "output")}

    units = {name: unit_of(name) for name in cells if not name.startswith("$")}
    for name, net in top["netnames"].items():
        if "bulk_register" in net["attributes"]:
            units |= {drivers[bit]: unit_of(name) for bit in net["bits"] if bit in drivers}
    queue = deque(units)
    while queue:
        name = queue.popleft()
        for source in filter(None, map(drivers.get, bits(cells[name], "input"))):
            if source not in units:
                units[source] = units[name]
                queue.append(source)

    usage: Usage = Counter()
    for name, cell in cells.items():
        resource, amount = COSTS.get(cell["type"], ("others", 1))
        usage[units.get(name, unit_of("")), resource] += amount
        usage["total", resource] += amount
    return usage


def main() -> None:
    usages = [measure(Path(folder)) for folder in sys.argv[1:4]]
    print("| Unit |", " | ".join(f"{resource} | `sc` | `rc`" for resource in RESOURCES), "|")
    print("| --- |" + " ---: |" * len(usages) * len(RESOURCES))
    for unit in [*UNITS, "total"]:
        counts = [usage[unit, resource] for resource in RESOURCES for usage in usages]
        print(f"| {unit} |", " | ".join(f"{count:,}" for count in counts), "|")


if __name__ == "__main__":
    main()
