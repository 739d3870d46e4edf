"""Runs each cmocka program of this folder, in an empty folder of its own."""

import os
from pathlib import Path

import pytest
from tools import BUILD, ROOT, bulkcc, run


@pytest.mark.parametrize("name", sorted(path.stem for path in Path(__file__).parent.glob("*.c")))
def test_unit(name, tmp_path):
    elf = tmp_path.parent / f"{name}-threaded.elf"
    if name == "model":
        bulkcc("--sc=fences", ROOT / "fw/examples/histogram.c", "-o", elf)
    result = run(BUILD / "tests/unit" / name, cwd=tmp_path, env=os.environ | {"THREADED_ELF": elf})
    assert "[  PASSED  ]" in result.stderr
