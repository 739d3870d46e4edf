"""The firmware, through C programs that run on bulksim and on QEMU."""

import functools
import re
from pathlib import Path

import pytest
from tools import bulkcc, bulksim, qemu, run

HERE = Path(__file__).parent
SELF_CHECKING = ["threads", "locks", "scheduler", "memory"]
LIMIT = ("--max-cycles", 8_000_000)


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")

    @functools.cache
    def compiled(name, mode="order"):
        elf = folder / f"{name}-{mode}.elf"
        bulkcc("-O2", "-g", "-D_GNU_SOURCE", f"--sc={mode}", HERE / f"{name}.c", "-o", elf)
        return elf

    return compiled


def all_cases(name):
    cases = re.findall(r"CASE\((\w+)\)", (HERE / f"{name}.c").read_text())
    assert cases
    return cases


@pytest.fixture(params=["bulksim", "qemu"])
def process(request, build):
    """Runs one action of process.c. QEMU has one console, so `stderr` holds everything there."""

    def on_bulksim(*words, **options):
        return bulksim("-q", *LIMIT, build("process"), *words, **options)

    def on_qemu(*words, **options):
        if "input" in options:
            options["input"] += "\x04"
        line = " ".join(f"'{word}'" for word in words)
        result = qemu(build("process", "off"), "-append", line, **options)
        result.stderr = result.stdout
        return result

    return on_bulksim if request.param == "bulksim" else on_qemu


@pytest.mark.parametrize("name", SELF_CHECKING)
def test_cosimulated(build, name):
    assert bulksim(*LIMIT, build(name)).stdout.split() == all_cases(name)


@pytest.mark.parametrize(
    "machine",
    [
        "--harts 1",
        "--harts 8 --set jitter=9",
        "--harts 3 --set chunk-size=7",
        "--ordering sc --harts 2",
        "--ordering rc --set fence=baseline --set jitter=5",
        "--ordering rc --set fence=combined",
    ],
)
@pytest.mark.parametrize("name", SELF_CHECKING)
def test_on_other_machines(build, name, machine):
    elf = build(name, "off" if "rc" in machine.split() else "order")
    result = bulksim(*LIMIT, "--engine", "model", *machine.split(), elf)
    assert result.stdout.split() == all_cases(name)


@pytest.mark.parametrize("harts", [1, 4])
@pytest.mark.parametrize("name", SELF_CHECKING)
def test_on_qemu(build, name, harts):
    assert qemu(build(name, "off"), harts=harts).stdout.split() == all_cases(name)


@pytest.mark.verify
@pytest.mark.parametrize("name", SELF_CHECKING)
def test_the_hosts_library_agrees_with_the_cases(tmp_path, name):
    run("gcc", "-D_GNU_SOURCE", "-pthread", HERE / f"{name}.c", "-latomic", "-o", tmp_path / name)
    assert run(tmp_path / name).stdout.split() == all_cases(name)


@pytest.mark.parametrize("machine", ["bulksim", "qemu"])
def test_host_files(build, tmp_path, machine):
    (tmp_path / "input.txt").write_text("first\n42 last")
    if machine == "qemu":
        result = qemu(build("files", "off"), "-semihosting", cwd=tmp_path)
    else:
        result = bulksim(*LIMIT, "--files", tmp_path, build("files"))
    assert result.stdout.split() == all_cases("files")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "input.txt": "first\n42 last",
        "output.txt": "one Two",
        "unclosed.txt": "kept",
    }


def on_the_host(name, folder):
    program = folder.parent / f"{folder.name}-host"
    options = "-w", "-D_GNU_SOURCE", "-fno-builtin", "-pthread"
    run("gcc", *options, HERE / f"{name}.c", "-o", program)
    return run(program, cwd=folder).stdout


def test_stdio_and_random_numbers_are_as_glibcs(build, tmp_path):
    ours = bulksim("--engine=model", "--files", tmp_path, build("transcript")).stdout
    assert ours.splitlines() == on_the_host("transcript", tmp_path).splitlines()


@pytest.mark.parametrize("machine", ["--engine=cosim", "--harts=1", "--ordering=rc"])
def test_posix(build, tmp_path, machine):
    options = "--engine=model", machine, "--files", tmp_path
    elf = build("posix", "fences" if "rc" in machine else "regions")
    assert bulksim(*LIMIT, *options, elf).stdout.split() == all_cases("posix")
    assert [path.name for path in tmp_path.iterdir()] == ["destructed"]


@pytest.mark.verify
def test_the_hosts_library_agrees_with_the_posix_cases(tmp_path):
    assert on_the_host("posix", tmp_path).split() == all_cases("posix")


def test_files_are_confined_to_the_named_folder(build, tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    (folder / "inside").touch()
    (tmp_path / "outside").touch()
    (folder / "link").symlink_to(tmp_path / "outside")

    def answer(path, *options):
        return bulksim(*options, build("process"), "open_file", path, cwd=folder).stdout

    assert answer("inside", "--files", folder) == "opened\n"
    assert answer("inside") == "refused\n"
    for path in "../outside", tmp_path / "outside", "link":
        assert answer(path, "--files", folder) == "refused\n"


def test_arguments(process):
    assert process("echo", "a", "two words", "", "-x").stdout == "[a][two words][][-x]"


def test_sysconf_follows_the_devicetree(process):
    assert process("describe").stdout == "4 harts, 64 MiB\n"


def test_standard_input(process):
    numbers = range(-20, 100)
    text = "\n".join(map(str, numbers))
    assert process("add_input", input=text).stdout == f"{sum(numbers)} at the end\n"


def test_formats_and_standard_error(process):
    result = process("formats")
    assert result.stdout.startswith("-1099511627776 3.125 1e-07    ab|a  |\n")
    assert result.stderr.endswith("to standard error\n")


def test_lines_from_several_threads_stay_whole(process):
    expected = [f"thread {t} prints line {n}" for t in range(6) for n in range(4)]
    assert sorted(process("chorus").stdout.splitlines()) == expected


@pytest.mark.parametrize("action, status", [("exit_from_thread", 7), ("main_ends_first", 0)])
def test_ending(process, action, status):
    assert process(action, status=status).stdout == "goodbye"


@pytest.mark.parametrize(
    "action, status, report",
    [
        ("wild_store", 139, r"store access fault \(cause 7\) in thread 1 .* in store_wildly\+"),
        ("wild_load", 139, r"load access fault.*pc +0x8\w+ in wild_load\+.*address +0x00000040"),
        ("wild_call", 139, r"instruction access fault.*pc +0x00000040"),
        ("illegal", 132, r"illegal instruction \(cause 2\).* in illegal\+0x"),
        ("deadlock", 124, r"deadlock.*thread 1.*on the object at.*thread 0.*to join thread 1"),
        ("false_assertion", 134, r"nowhere == NULL.*process\.c.*aborted"),
        ("double_free", 134, r"heap: 0x8\w+ .*freed twice"),
    ],
)
def test_fatal_errors_are_reported(process, action, status, report):
    assert re.search(report, process(action, status=status).stderr, re.DOTALL)


def test_a_trap_keeps_the_unfinished_line(process):
    assert process("wild_store", status=139).stdout.startswith("unfinished line")


@pytest.mark.parametrize(
    "action, function", [("overflow", "recurse"), ("shared_overflow", "recurse_escaping")]
)
def test_stack_overflow_is_reported(build, action, function):
    report = bulksim(*LIMIT, build("process"), action, status=139).stderr
    assert re.search(rf"trap: stack overflow.*\n +pc +0x8\w+ in {function}\+0x", report)
    assert "pthread_attr_setstacksize" in report


@pytest.mark.parametrize("ordering", ["bulk", "rc"])
def test_pollers_do_not_starve_a_sleeper_of_their_mutex(build, ordering):
    """Whether they would depends on the timing, so several are tried."""
    options = "--engine=model", "--ordering", ordering, "--max-cycles", 300_000
    for work in range(100, 1100, 100):
        bulksim(*options, build("polling", "off"), work)
