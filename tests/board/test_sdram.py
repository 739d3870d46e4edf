"""The SDRAM controller keeps the chip's timing, and the model notices when it does not."""

import pytest
from tools import ROOT, run

CONTROLLER = (ROOT / "boards/common/bulk_sdram.v").read_text()
OTHERS = (
    "tests/board/sdram_bench.v",
    "boards/simulation/bulk_sdram_model.v",
    "rtl/common/bulk_ram.v",
)


def simulate(folder, controller, megahertz=100, **options):
    (folder / "controller.v").write_text(controller)
    flags = "-g2012", f"-Psdram_bench.CLOCK_HZ={megahertz}000000", "-o", folder / "bench"
    run("iverilog", *flags, folder / "controller.v", *OTHERS, cwd=ROOT)
    return run("vvp", folder / "bench", **options).stdout


@pytest.mark.parametrize("megahertz", [25, 45, 50, 100])
def test_lines_come_back(megahertz, tmp_path):
    assert "400 beats" in simulate(tmp_path, CONTROLLER, megahertz)


@pytest.mark.parametrize(
    "right, wrong, complaint",
    [
        ("CLOCK_HZ / 5000", "CLOCK_HZ / 6000", "the power-up time"),
        ("CLOCK_HZ / 130_000", "CLOCK_HZ / 60_000", "a refresh was missed"),
        ("resting_q && step_q == 7", "resting_q && step_q == 3", "tRFC"),
        ("if (step_q == 0)", "if (step_q == 1)", "tRCD"),
        ("step_q != 21", "step_q != 17", "tWR"),
        ("step_q == 10)", "step_q == 9)", "cut short"),
    ],
)
def test_a_broken_rule_is_named(right, wrong, complaint, tmp_path):
    assert CONTROLLER.count(right) == 1
    assert complaint in simulate(tmp_path, CONTROLLER.replace(right, wrong), status=1)
