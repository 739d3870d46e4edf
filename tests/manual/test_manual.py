"""The manual's commands work as they are written, and its links lead somewhere.

A page's `sh` blocks run in order, as one script, in a folder that looks like the checkout and has
a `prog.c`. A `c` block that begins with a file's name in a comment is saved under that name. The
comments `# prints: TEXT` and `# exit status: N` are checked. Without the latter, a
command must succeed. What stands in square brackets is left out.
"""

import os
import re
import shutil
import socket

import pytest
from tools import BIN, BUILD, ROOT, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
QUICK = {"debugging.md"}
SLOW = pytest.mark.verify

# What takes minutes or needs a board. tests/install, tests/board and tests/bench cover these.
NOT_RUN = re.compile(
    r"make (test|verify|bench|bitstream|area|program|linux|install|dist|CC=)|.*--port|.*fence_table"
)


def commands(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)
    lines = "".join(blocks).replace("\\\n", "").splitlines()
    return [re.sub(r" \[[^\]]*\]", "", line) for line in lines if not NOT_RUN.match(line)]


def checked(line):
    status = re.search(r"# exit status: (\d+)", line)
    return f"set +e\n{line}\nstatus=$?; set -e; test $status = {status[1]}" if status else line


@pytest.fixture
def folder(tmp_path):
    for entry in ROOT.iterdir():
        (tmp_path / entry.name).symlink_to(entry)
    for name in "prog.c", "my.c":
        shutil.copy(ROOT / "fw/examples/peterson.c", tmp_path / name)
    run(BIN / "bulkcc", "-O2", "prog.c", "-o", "prog.elf", cwd=tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[] if page.name in QUICK else SLOW)
        for page in PAGES
        if commands(page)
    ],
)
def test_commands(page, folder):
    for source, name in re.findall(r"^```c\n(// (\w+\.c)\n.*?)^```", page.read_text(), re.M | re.S):
        (folder / name).write_text(source)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    script = "\n".join(map(checked, commands(page))).replace("3333", str(port))
    environment = {**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}"}
    cleanup = "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n"
    result = run("bash", "-e", "-c", cleanup + script, cwd=folder, env=environment)
    for text in re.findall("# prints: (.*)", script):
        assert text in result.stdout


@pytest.mark.parametrize(
    "tool",
    ["bulkcc", "bulksim", "bulklitmus", "bulkcompare", pytest.param("bulkboard", marks=SLOW)],
)
def test_the_example_in_a_tools_help(tool, folder):
    shutil.copy(BUILD / "share/openbulk/litmus/SB.litmus", folder)
    shutil.copy(ROOT / "fw/examples/histogram.c", folder)
    example = run(BIN / tool, "--help").stdout.partition("For example:\n")[2].split()
    assert example[0] == tool
    run(BIN / tool, *example[1:], cwd=folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    prose = re.sub("```.*?```|`.*?`", "", page.read_text(), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_files_that_the_guides_name_exist():
    tops = ROOT, ROOT / "sw-compiler"
    guides = "papers", "cosimulation", "changing-the-hardware", "changing-the-compiler", "linux"
    text = "".join((ROOT / "docs" / f"{name}.md").read_text() for name in guides)
    paths = set(re.findall(r"`([a-z][\w-]*/[a-z0-9_./-]*)`", text))
    assert len(paths) > 40
    assert [path for path in paths if not any((top / path).exists() for top in tops)] == []
