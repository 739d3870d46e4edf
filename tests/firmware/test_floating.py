"""bulkcc's hard-float target, and the firmware that goes with it."""

import functools
import re
from pathlib import Path

import pytest
from tools import bulkcc, bulksim, qemu, run

SOURCE = Path(__file__).with_name("floating.c")
CASES = re.findall(r"CASE\((\w+)\)", SOURCE.read_text())
HARD = "-march=rv32imafd", "-mabi=ilp32d"


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("floating")

    @functools.cache
    def compiled(mode):
        bulkcc(*HARD, "-D_GNU_SOURCE", f"--sc={mode}", SOURCE, "-lm", "-o", folder / mode)
        return folder / mode

    return compiled


@pytest.mark.parametrize("harts", [1, 4])
def test_on_qemu(build, harts):
    assert qemu(build("fences"), harts=harts).stdout.split() == CASES


@pytest.mark.parametrize("mode, ordering", [("regions", "bulk"), ("order", "sc"), ("fences", "rc")])
@pytest.mark.parametrize("harts", [1, 4])
def test_on_the_model(build, mode, ordering, harts):
    options = "--engine=model", "--check", "--set=fpu=on", "--ordering", ordering, "--harts", harts
    assert bulksim(*options, build(mode)).stdout.split() == CASES


def test_a_machine_without_an_fpu_names_the_cure(build):
    assert "--set fpu=on" in bulksim(build("fences"), status=125).stderr
    report = qemu(build("fences"), "-cpu", "rv32,f=off,d=off", status=1).stdout
    assert "no FPU: build without -mabi=ilp32d" in report


@pytest.fixture
def sources(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("main.c").write_text("double half(double); int main(void) { return half(14); }")
    Path("half.c").write_text("double half(double x) { return x / 2; }")


@pytest.mark.parametrize("option", HARD)
def test_a_link_takes_the_abi_of_its_objects(sources, option):
    bulkcc(option, "--sc=off", "-c", "main.c", "half.c")
    bulkcc("main.o", "half.o")
    assert "double-float ABI" in run("riscv64-unknown-elf-readelf", "-h", "a.out").stdout
    qemu(Path("a.out"), status=7)


@pytest.mark.parametrize(
    "main, half, link",
    [
        (HARD, ["bulkcc"], []),
        ([], ["bulkcc", *HARD], []),
        ([], ["bulkcc"], HARD),
        (HARD, ["bulkcc", *HARD], ["-mabi=ilp32"]),
        (HARD, ["gcc", "-march=rv32ima", "-mabi=ilp32"], []),
        ([], ["gcc", "-march=rv32imaf", "-mabi=ilp32f"], []),
    ],
)
def test_mixed_abis_are_refused_with_the_cure(sources, main, half, link):
    compilers = {"bulkcc": bulkcc, "gcc": functools.partial(run, "riscv64-unknown-elf-gcc")}
    bulkcc(*main, "-c", "main.c")
    compilers[half[0]](*half[1:], "-c", "half.c")
    run("ar", "rc", "libhalf.a", "half.o")
    errors = bulkcc(*link, "main.o", "-L.", "-lhalf", status=1).stderr
    assert re.search(rf"(main|half)\.o\)? was compiled for -mabi=.* with {' '.join(HARD)}", errors)
    assert not Path("a.out").exists()


@pytest.mark.parametrize(
    "options", ["-march=rv32imaf", "-mabi=ilp32f", "-march=rv32gc", "-march=rv32ima -mabi=ilp32d"]
)
def test_another_target_is_told_the_two_that_exist(sources, options):
    errors = bulkcc(*options.split(), "-c", "half.c", status=1).stderr
    assert f"-march=rv32ima -mabi=ilp32 and {' '.join(HARD)}" in errors
