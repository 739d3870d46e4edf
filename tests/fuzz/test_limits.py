"""Oversized input is refused by a stated limit, before it is read."""

import resource

import pytest
from tools import BIN, BUILD, run

ELF = BUILD / "tests/isa/tohost.elf"
LITMUS = BUILD / "share/openbulk/litmus/SB.litmus"
MIB = 1 << 20

# The file's name, its limit, and a command that reads it.
READERS = [
    ("a.elf", 256 * MIB, ["bulksim", "--engine=model", "a.elf"]),
    ("a.dtb", MIB, ["bulksim", "--engine=model", "--machine=a.dtb", ELF]),
    ("a.dts", MIB, ["bulksim", "--engine=model", "--machine=a.dts", ELF]),
    ("a.litmus", MIB, ["bulklitmus", "--enumerate", "a.litmus"]),
    ("a.log", 256 * MIB, ["bulklitmus", "--enumerate", "--expect=a.log", LITMUS]),
]
readers = pytest.mark.parametrize("name, limit, command", READERS, ids=[r[0] for r in READERS])


def refusal(command, folder, memory):
    def confine():
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))

    tool, *arguments = command
    return run(BIN / tool, *arguments, cwd=folder, status=125, preexec_fn=confine).stderr


@readers
@pytest.mark.parametrize("excess", [1, 1 << 40])
def test_a_large_file_is_not_read(name, limit, command, excess, tmp_path):
    with open(tmp_path / name, "wb") as file:
        file.truncate(limit + excess)
    assert f"limit of {limit} bytes" in refusal(command, tmp_path, 64 * MIB)


@readers
def test_an_endless_file_is_read_only_to_the_limit(name, limit, command, tmp_path):
    (tmp_path / name).symlink_to("/dev/zero")
    assert f"limit of {limit} bytes" in refusal(command, tmp_path, 2 * limit + 64 * MIB)
