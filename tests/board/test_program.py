"""make program, with a stand-in for openFPGALoader."""

import os
import shutil

import pytest
from tools import ROOT, run


@pytest.mark.parametrize(
    "board, option",
    [("ulx3s", "-b ulx3s"), ("icesugar-pro", "-c cmsisdap --vid 0x1d50 --pid 0x602b")],
)
def test_the_programmer_gets_the_board_s_options(board, option, tmp_path):
    """In a copy that has no set-up to do, and whose bitstream counts as built."""
    shutil.copy(ROOT / "Makefile", tmp_path)
    for folder in ".make", "boards":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / ".make/setup.sh").write_text("#!/bin/sh\n")
    (tmp_path / "cmodel").symlink_to(ROOT / "cmodel")
    (tmp_path / "openFPGALoader").write_text('#!/bin/sh\necho "programming $*"\n')
    (tmp_path / "openFPGALoader").chmod(0o755)
    environment = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    make = "make", "-C", tmp_path, "-o", "bitstream", "program", f"BOARD={board}"
    expected = f"programming {option} build/boards/{board}/openbulk.bit\n"
    assert expected in run(*make, env=environment).stdout


def test_an_unknown_board():
    result = run("make", "-C", ROOT, "program", "BOARD=none", status=2)
    assert "BOARD is one of: icesugar-pro ulx3s" in result.stderr
