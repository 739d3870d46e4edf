"""Every option that a message or the manual names exists, in the tool that it is named for."""

import re
from functools import cache

import pytest
from tools import BIN, ROOT, run

TOOLS = ["bulksim", "bulklitmus", "bulkcc", "bulkcompare", "bulkboard"]
# Other programs, whose options the manual and the messages name too.
OTHERS = [
    "riscv64-unknown-elf-ld",
    "riscv64-unknown-elf-gcc",
    "clang-19",
    "make",
    "pkg-config",
    "gdb-multiarch",
]
# The options of programs that the tests do not need, or whose --help leaves them out.
UNLISTED = {
    "autoconf's configure": "--host --build --prefix",
    "picolibc's specs": "--oslib --crt0",
    "CMake": "--toolchain --build",
    "Verilator": "--trace-fst --coverage-line --coverage --assert",
    "nextpnr": "--no-route --tmg-ripup",
    "pytest": "--deselect",
    "FuseSoC": "--cores-root",
}
OPTION = r"(?<![\w-])--[a-z][a-z0-9-]*[a-z0-9]"


@cache
def options_of(program):
    text = run(BIN / program if program in TOOLS else program, "--help").stdout
    return set(re.findall(OPTION, text))


@cache
def foreign_options():
    scripts = [
        path.read_text()
        for top in ("tests", "boards", "docs")
        for path in (ROOT / top).rglob("*.py")
    ]
    return {
        *re.findall(rf'add_argument\(\s*(?:"-\w", )?"({OPTION})"', "".join(scripts)),
        *" ".join(UNLISTED.values()).split(),
    }.union(*map(options_of, OTHERS))


def messages():
    """The string literals that read as sentences, with adjacent ones joined."""
    literal = r'"(?:[^"\\\n]|\\.)*"'
    for top in "cmodel", "verilator", "sw-compiler", "fw", "boards":
        for path in sorted((ROOT / top).rglob("*.[ch]*")):
            source = path.read_text(errors="replace")
            for run_on in re.findall(rf"//.*|'(?:\\.|[^'\\])'|((?:{literal}\s*)+)", source):
                text = "".join(part[1:-1] for part in re.findall(literal, run_on))
                if re.search(r"(^| )[a-z']+ [a-z-]", text):
                    yield from ((path, line) for line in text.split("\\n"))


def manual():
    """Each command and each span of code."""
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        for index, part in enumerate(page.read_text().replace("\\\n", "").split("```")):
            lines = part.splitlines() if index % 2 else re.findall("`([^`]*)`", part)
            yield from ((page, line) for line in lines)


def exists(option, before):
    """An option belongs to a tool if only options and their values stand between the two."""
    owner = re.search(rf"\b({'|'.join(TOOLS)})(?: -\S+(?: [^-\s]\S*)?)* $", before)
    if owner and owner[1] != "bulkcc":
        return option in options_of(owner[1])
    if owner:  # it passes on what it does not know itself
        return option in options_of("bulkcc") | options_of("clang-19")
    return any(option in options_of(tool) for tool in TOOLS) or option in foreign_options()


@pytest.mark.parametrize("texts", [messages, manual])
def test_each_option_that_is_named_exists(texts):
    named = [
        (path, found[0], text[: found.start()])
        for path, text in texts()
        for found in re.finditer(OPTION, text)
    ]
    assert len(named) > 50
    assert not {
        f"{path.relative_to(ROOT)}: {before}{option}"
        for path, option, before in named
        if not exists(option, before)
    }


@pytest.mark.parametrize("texts", [messages, manual])
def test_each_key_that_is_set_exists(texts):
    help_text = run(BIN / "bulksim", "--help").stdout
    keys = set(re.findall(r"^  ([a-z0-9-]+) ", help_text.partition("Keys:")[2], re.M))
    named = {key for _, text in texts() for key in re.findall(r"--set ([a-z0-9-]+)=", text)}
    assert named and named <= keys


@pytest.mark.parametrize("tool", ["bulksim", "bulklitmus", "bulkboard"])
def test_a_tool_takes_what_its_help_lists(tool, tmp_path):
    def is_unknown(option):
        # "1" is its value, or else an input that does not exist. The last word stops any run.
        errors = run(BIN / tool, option, "1", "--no-such-thing", status=None, cwd=tmp_path).stderr
        return re.search(f"(unknown option|bad option or value) '{option}'", errors)

    listed = re.findall(rf"^ +(?:-\w, )?({OPTION})", run(BIN / tool, "--help").stdout, re.M)
    assert is_unknown("--no-such-thing") and len(listed) > 3
    assert not [option for option in listed if is_unknown(option)]
