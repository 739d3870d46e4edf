"""The SDRAM controller keeps the chip's timing, and the model notices when it does not."""

import pytest
from tools import ROOT, run

CONTROLLER = (ROOT / "boards/common/bulk_sdram.v").read_text()
OTHERS = (
    "tests/board/sdram_bench.v",
    "boards/common/bulk_ticker.v",
    "boards/ecp5/bulk_sdram_pins.v",
    "boards/simulation/bulk_io_cells.v",
    "boards/simulation/bulk_sdram_model.v",
    "rtl/common/bulk_ram.v",
)


def simulate(folder, controller=CONTROLLER, megahertz=50, status=0, **parameters):
    (folder / "controller.v").write_text(controller)
    parameters["CLOCK_HZ"] = megahertz * 1_000_000
    flags = [f"-Psdram_bench.{name}={value}" for name, value in parameters.items()]
    flags += ["-g2012", "-DBULK_PIN_DELAYS", "-Iboards/ecp5", "-o", folder / "bench"]
    run("iverilog", *flags, folder / "controller.v", *OTHERS, cwd=ROOT)
    return run("vvp", folder / "bench", status=status).stdout


@pytest.mark.parametrize("megahertz", [25, 45, 50])
@pytest.mark.parametrize("late", [0, 1], ids=["early clock", "late clock"])
def test_lines_come_back(megahertz, late, tmp_path):
    assert "400 beats" in simulate(tmp_path, megahertz=megahertz, LATE_CLOCK=late)


@pytest.mark.parametrize("late, complaint", [(0, "set-up time"), (1, "came back wrong")])
def test_registers_outside_the_io_cells_would_not_do(late, complaint, tmp_path):
    assert complaint in simulate(tmp_path, status=1, LATE_CLOCK=late, ROUTING=7000)


@pytest.mark.parametrize(
    "right, wrong, complaint",
    [
        ("POWER_UP_TICKS     = 27", "POWER_UP_TICKS = 24", "the power-up time"),
        ("= 130_000", "= 60_000", "a refresh was missed"),
        ("RESTED = 7", "RESTED = 1", "tRFC"),
        ("busy_q && step_q == 0", "busy_q && step_q == 1", "tRCD"),
        ("LAST_STEP = 21", "LAST_STEP = 17", "tWR"),
        ("SECOND_BURST = 10", "SECOND_BURST = 9", "cut short"),
        ("rst_i || setup_q != 0;", "rst_i;", "DQM was low during power-up"),
    ],
)
def test_a_broken_rule_is_named(right, wrong, complaint, tmp_path):
    assert CONTROLLER.count(right) == 1
    assert complaint in simulate(tmp_path, CONTROLLER.replace(right, wrong), status=1)
