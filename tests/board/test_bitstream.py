"""The bitstream's scripts, with stand-ins for the FPGA tools."""

import json
import os
import re
import shutil
import sys

import pytest
from tools import BUILD, ROOT, run

SCRIPTS = ROOT / "boards/synthesis"
BOARD = ROOT / "boards/ulx3s"

# It answers for whichever tool it is called as. A routed design is only the PLL and the LUTs that
# hold its frequency, in the words of nextpnr's textual configuration.
TOOL = r"""#!%s
import json, os, shutil, sys
tool = os.path.basename(sys.argv[0])
if tool == "YOSYS":
    cells = {name: {"type": "DP16KD", "attributes": {}} for name in os.environ["RAMS"].split()}
    json.dump({"modules": {"bulk_top": {"cells": cells}}}, open("netlist.json", "w"))
if tool == "NEXTPNR":
    shutil.copy(sys.argv[sys.argv.index("--json") + 1], "placed.json")
    lines = [*open("bulk_pll.vh"), *open("bulk_machine.vh")]
    defined = dict(line.split()[1:] for line in lines)
    config, cells = ".tile_group R1C1:PLL0_UL\n", {}
    for name in (name[9:] for name in defined if name.startswith("BULK_PLL_")):
        config += f"word: {name} {int(defined['BULK_PLL_' + name]) - ('DIV' in name):07b}\n"
    for bit in range(27):
        table = str(int(defined["BULK_CLOCK_HZ"]) >> bit & 1) * 16
        config += f"\n.tile R2C{bit}:PLC2\nword: SLICEA.K0.INIT {table}\n"
        place = {"bulk_hertz_bit": f"{bit:b}", "NEXTPNR_BEL": f"X{bit}/Y2/SLICEA.K0"}
        cells[bit] = {"attributes": place}
    open("routed.config", "w").write(config)
    json.dump({"modules": {"top": {"cells": cells}}}, open("routed.json", "w"))
    kinds = "TRELLIS_COMB", "TRELLIS_FF", "DP16KD", "IOLOGIC", "SIOLOGIC"
    used = {cell: {"used": int(os.environ["CELLS"])} for cell in kinds}
    fmax = {"clock": {"achieved": float(os.environ["FMAX"])}}
    json.dump({"utilization": used, "fmax": fmax}, open("timing.json", "w"))
if tool == "ECPPACK":
    shutil.copy(*sys.argv[-2:])
"""


def build(folder, fmax, rams=(), status=0, cells=99, board=BOARD):
    environment = os.environ | {"FMAX": str(fmax), "RAMS": " ".join(rams), "CELLS": str(cells)}
    for tool in "YOSYS", "NEXTPNR", "ECPPACK":
        (folder / tool).write_text(TOOL % sys.executable)
        (folder / tool).chmod(0o755)
        environment[tool] = str(folder / tool)
    python = sys.executable, "-B"
    result = run(
        *python, SCRIPTS / "synthesise.py", board, folder / "work", env=environment, status=None
    )
    if result.returncode:
        assert status == result.returncode, result.stderr
        return result
    return run(*python, SCRIPTS / "bitstream.py", board, folder, env=environment, status=status)


@pytest.mark.parametrize("fmax, clock", [(61, 50), (50, 50), (49.999, 49.22), (45, 45)])
def test_the_bitstream_meets_timing_with_the_pll_within_its_limits(fmax, clock, tmp_path):
    build(tmp_path, fmax)
    report = json.loads((tmp_path / "report.json").read_text())
    assert report["fmax_mhz"] >= report["clock_mhz"] == pytest.approx(clock, abs=0.01)
    assert min(report["sdram_margins_ns"].values()) > 0

    config = (tmp_path / "openbulk.bit").read_text()
    dividers = {name: int(bits, 2) + 1 for name, bits in re.findall(r"(\w+)_DIV (\d+)", config)}
    detector = 25e6 / dividers["CLKI"]
    oscillator = detector * dividers["CLKOP"]
    assert detector >= 10e6 and 400e6 <= oscillator <= 800e6
    hertz = int("".join(reversed(re.findall(r"INIT (\d)", config))), 2)
    assert hertz == round(oscillator / dividers["CLKOS"]) == round(report["clock_mhz"] * 1e6)


@pytest.mark.parametrize(
    "design, message",
    [
        ({"fmax": 44.9}, "below the board's least-clock-frequency, 45 MHz"),
        ({"fmax": 2}, "no clock is slow enough"),
        ({"fmax": 50, "cells": 18}, "no register in their I/O cells"),
    ],
)
def test_nothing_is_shipped_from_a_bad_design(design, message, tmp_path):
    assert message in build(tmp_path, status=1, **design).stderr
    assert not (tmp_path / "openbulk.bit").exists()


@pytest.mark.parametrize(
    "hertz, message", [(47_000_001, "the PLL cannot make"), (100_000_000, "SDRAM's .* margin is -")]
)
def test_a_clock_that_cannot_work_is_refused_before_synthesis(hertz, message, tmp_path):
    board = shutil.copytree(ROOT / "boards/icesugar-pro", tmp_path / "board")
    text = (board / "board.dts").read_text()
    (board / "board.dts").write_text(re.sub("frequency = <.*>", f"frequency = <{hertz}>", text))
    assert re.search(message, build(tmp_path, 200, status=1, board=board).stderr)
    assert not (tmp_path / "work/netlist.json").exists()


def test_the_ulx3s_s_pins_suit_every_revision():
    pins = (BOARD / "pins.lpf").read_text()
    pulled_up = re.findall(r'COMP "wifi_gpio0.*" SITE "(\w+)".*PULLMODE=UP', pins)
    assert sorted(pulled_up) == ["F1", "L2"]
    assert re.search("^SYSCONFIG CONFIG_IOVOLTAGE=3.3", pins, re.MULTILINE)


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
