"""Runs each cmocka program of this folder, in an empty folder of its own."""

from pathlib import Path

import pytest
from tools import BUILD, run


@pytest.mark.parametrize("name", sorted(path.stem for path in Path(__file__).parent.glob("*.c")))
def test_unit(name, tmp_path):
    result = run(BUILD / "tests/unit" / name, cwd=tmp_path)
    assert "[  PASSED  ]" in result.stderr
