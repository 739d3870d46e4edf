"""The bitstream's scripts, with stand-ins for the FPGA tools."""

import json
import os
import re
import sys

import pytest
from tools import BUILD, ROOT, run

SCRIPTS = ROOT / "boards/synthesis"
BOARD = ROOT / "boards/ulx3s"

# It answers for whichever tool it is called as. The bitstream holds the header that it came from.
TOOL = """#!%s
import json, os, shutil, sys
tool = os.path.basename(sys.argv[0])
if tool == "YOSYS":
    cells = {name: {"type": "DP16KD", "attributes": {}} for name in os.environ["RAMS"].split()}
    json.dump({"modules": {"bulk_top": {"cells": cells}}}, open("netlist.json", "w"))
if tool == "NEXTPNR":
    shutil.copy(sys.argv[sys.argv.index("--json") + 1], "placed.json")
    shutil.copy("bulk_machine.vh", "routed.config")
    used = {cell: {"used": 1} for cell in ("TRELLIS_COMB", "TRELLIS_FF", "DP16KD")}
    fmax = {"clock": {"achieved": float(os.environ["FMAX"])}}
    json.dump({"utilization": used, "fmax": fmax}, open("timing.json", "w"))
if tool == "ECPPACK":
    shutil.copy(*sys.argv[-2:])
"""


def build(folder, fmax, rams=(), status=0):
    environment = os.environ | {"FMAX": str(fmax), "RAMS": " ".join(rams)}
    for tool in "YOSYS", "NEXTPNR", "ECPPLL", "ECPPACK":
        (folder / tool).write_text(TOOL % sys.executable)
        (folder / tool).chmod(0o755)
        environment[tool] = str(folder / tool)
    python = sys.executable, "-B"
    run(*python, SCRIPTS / "synthesise.py", BOARD, folder / "work", env=environment)
    return run(*python, SCRIPTS / "bitstream.py", BOARD, folder, env=environment, status=status)


@pytest.mark.parametrize("fmax, clock", [(61, 45), (45, 45), (44.999, 40), (36, 35)])
def test_the_bitstream_meets_timing_at_its_own_clock(fmax, clock, tmp_path):
    build(tmp_path, fmax)
    assert f"BULK_CLOCK_HZ {clock}000000\n" in (tmp_path / "openbulk.bit").read_text()
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["fmax_mhz"] >= report["clock_mhz"] == clock


def test_nothing_is_shipped_if_no_clock_is_met(tmp_path):
    assert "no clock is slow enough" in build(tmp_path, 4, status=1).stderr
    assert not (tmp_path / "openbulk.bit").exists()


def sites(folder, rams):
    build(folder, 50, rams)
    cells = json.loads((folder / "work/placed.json").read_text())["modules"]["bulk_top"]["cells"]
    return {name: cell["attributes"].get("BEL") for name, cell in cells.items()}


def test_a_ram_takes_the_free_site_nearest_to_its_anchor(tmp_path):
    assert sites(tmp_path, ["harts[0].dcache.data_ram", "harts[0].dcache.tag_ram", "other"]) == {
        "harts[0].dcache.tag_ram": "X31/Y22/EBR0",
        "harts[0].dcache.data_ram": "X28/Y22/EBR3",
        "other": None,
    }


def test_the_floorplan_has_the_sites_of_the_fpga(tmp_path):
    grid = next(BUILD.glob("venv/lib/*/site-packages/*/share/trellis/database/ECP5/LFE5U-85F"))
    real = []
    for name, tile in json.loads((grid / "tilegrid.json").read_text()).items():
        if kind := re.fullmatch(r"MIB_EBR([0246])|EBR_CMUX_.R", tile["type"]):
            row, column = re.search(r"R(\d+)C(\d+)", name).groups()
            real.append(f"X{column}/Y{row}/EBR{int(kind[1] or 0) // 2}")
    chosen = sites(tmp_path, [f"directory{n}" for n in range(len(real) + 1)])
    assert sorted(filter(None, chosen.values())) == sorted(real) != []
