"""Fixes the places of a netlist's block RAMs, as a board's floorplan.toml asks."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

GROUP = 4  # sites side by side, two columns apart


def choose_sites(plan: dict[str, Any], rams: list[str]) -> dict[str, str]:
    """A RAM that no anchor names, or that finds no free site, is left to nextpnr."""
    free = [(x + 2 * z, y, z) for y in plan["rows"] for x in plan["columns"] for z in range(GROUP)]
    chosen: dict[str, str] = {}
    for pattern, (column, row) in plan["anchors"].items():
        free.sort(key=lambda site: (abs(site[0] - column) + abs(site[1] - row), site))
        for ram in sorted(rams):
            if free and ram not in chosen and re.search(pattern, ram):
                x, y, z = free.pop(0)
                chosen[ram] = f"X{x}/Y{y}/EBR{z}"
    return chosen


def apply_floorplan(work: Path) -> str:
    """Returns the name of the netlist to place."""
    if not (work / "floorplan.toml").exists():
        return "netlist.json"
    plan = tomllib.loads((work / "floorplan.toml").read_text())
    netlist = json.loads((work / "netlist.json").read_text())
    cells = netlist["modules"]["bulk_top"]["cells"]
    rams = [name for name, cell in cells.items() if cell["type"] == "DP16KD"]
    for name, site in choose_sites(plan, rams).items():
        cells[name]["attributes"]["BEL"] = site
    (work / "floorplanned.json").write_text(json.dumps(netlist))
    return "floorplanned.json"
