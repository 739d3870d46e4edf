"""make bench SUITE=FILE."""

import json
import re
import sys

import pytest
from tools import ROOT, run

PROGRAM = """#include <bulk/roi.h>
    #include <stdio.h>
    int main(int argc, char **argv) {
        int typed, stored;
        scanf("%d", &typed);
        fscanf(fopen("data", "r"), "%d", &stored);
        bulk_roi_begin();
        for (volatile int i = 0; i < 50; i++)
            continue;
        bulk_roi_end();
        printf("took %p\\n%s %d\\n", (void *)&typed, argv[1], typed + stored);
    }"""
SUITE = """build = "$CC -O2 add.c -o add"
    folder = "my sources"
    elf = "add"
    input = "input"
    arguments = ["$HOME; {harts}"]
    [right]
    output = "output"
    ignore = "^took"
    [wrong]
    expect = "8$"
"""


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "my sources").mkdir()
    files = {"my sources/add.c": PROGRAM, "my sources/data": "4", "input": "3"}
    for name, text in (files | {"output": "$HOME; 4 7\r\n"}).items():
        (tmp_path / name).write_text(text)
    path = tmp_path / "it's {} mine.toml"
    path.write_text(SUITE, "utf-8-sig")
    return path


def sweep(suite, *arguments, status):
    command = "env", "PYTHONPATH=tests", sys.executable, "-B", "-m", "bench.driver.sweep"
    options = "--suite", suite, "--output", suite.parent / "out", "regions-suite"
    return run(*command, *options, *arguments, cwd=ROOT, status=status)


def test_right_programs_are_measured_and_wrong_ones_named(suite):
    result = sweep(suite, status=1)
    assert re.search(r"\| right \| \d", result.stdout) and "| mean | - |" in result.stdout
    assert "program=wrong,sc=off failed: wrong output" in result.stderr
    point = json.loads(next(suite.parent.glob("out/*/points/*right,sc=off")).read_text())
    assert point["cycles"] < point["whole_run_cycles"] / 10
    assert sorted(path.name for path in (suite.parent / "my sources").iterdir()) == [
        "add.c",
        "data",
    ]

    assert "0 of 2 points" in sweep(suite, "--program=right", status=0).stderr
    (suite.parent / "input").write_text("5")
    assert "+$HOME; 4 9" in sweep(suite, "--program=right", status=1).stderr


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "lists no program"),
        ("[a\n", "line 1"),
        ("[a]\nelf = 'a'", "[a]: build is missing"),
        ("[a]\nbiuld = 'a'", "unknown key biuld"),
        ("[a]\narguments = '-p4'", "arguments must be a list"),
        ("['a,b']", "letters, digits"),
        ("[a]\nbuild = ''\nelf = 'a'\ninput = 'absent'", "there is no file"),
        ("[a]\nbuild = 'echo no luck; false'\nelf = 'a'\nfolder = 'my sources'", "no luck"),
    ],
)
def test_mistakes_are_named(suite, text, message):
    suite.write_text(text)
    said = sweep(suite, status=1).stderr
    assert message in said and "Traceback" not in said
