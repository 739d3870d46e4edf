"""What floating point costs, as docs/floating-point.md lists it."""

import pytest
from bare import assemble
from random_programs import bodies, random_options
from tools import bulksim_stats

from .common import EVERY_ORDERING, on, repeat, simulate

ROUNDS = 200
SUBNORMAL = "li t0, 1 << 16; sw t0, 4(s0); fld ft1, (s0)"  # with four leading zeros


@on("bulk")
@pytest.mark.parametrize(
    "prepare, code, cycles",
    [
        ("", "fadd.d ft0, fs0, fs1; fmul.d ft1, fs0, fs1; fmadd.d ft2, fs0, fs1, fs1", 3),
        ("", "fadd.d ft0, fs0, fs1; fmul.d ft1, ft0, fs1", 2 + 3),
        ("", "flw ft0, (s0); nop; fadd.s ft1, ft0, ft0", 3 + 2),
        ("", "fld ft0, (s0); fsd fs0, 8(s0)", 2 + 2),
        ("", "flt.d t0, fs0, fs1; add t1, t0, t0", 2 + 1),
        ("", "fdiv.d ft0, fs0, fs1; nop", 2 + 29),
        ("fcvt.s.d ft1, fs1", "fsqrt.s ft0, ft1; nop", 2 + 15),
        (SUBNORMAL, "fdiv.d ft0, fs0, ft1; nop", 2 + 29 + 4),
        ("", "fsrmi 1", 1 + 7),
    ],
    ids="independent dependent load-use doubles compare-use divide root subnormal fcsr".split(),
)
def test_the_fpu_loses_only_the_cycles_that_its_table_lists(
    prepare, code, cycles, machine, tmp_path
):
    def total(rounds):
        return simulate(tmp_path, machine, f"{prepare}; {repeat(rounds, code)}")["cycles"]

    assert (total(2 * ROUNDS) - total(ROUNDS)) / ROUNDS - 2 == pytest.approx(cycles, abs=0.2)


@on(*EVERY_ORDERING, engines=("cosim",))
def test_the_model_counts_what_the_rtl_counts(machine, tmp_path):
    for seed in range(4):
        elf = assemble(tmp_path, *bodies(seed, 2, "bulk" in machine, 5, fpu=True))
        options = *machine, *random_options(seed), elf
        bulksim_stats(tmp_path, *options)
        rtl, model = (bulksim_stats(tmp_path, "--engine", e, *options) for e in ("rtl", "model"))
        assert model == rtl | {"engine": "model"}
