"""What users made with release 0.1.0, or wrote against it, still works."""

import json
import os
import re
import shlex
from pathlib import Path

import pytest
from tools import BUILD, bulkcc, bulksim, bulksim_stats, run

from release import interface

HERE = Path(__file__).parent
STORED = HERE / "0.1.0"
ELF = STORED / "tally.elf"
STATISTICS = json.loads((STORED / "profile.json").read_text())
INTERFACE = interface.read(STORED / "interface.txt")
MODEL = ["--engine", "model", "--check", "--max-cycles", 1_000_000]
ANSWER, STATUS = "80\n", 7


@pytest.mark.parametrize("engine", ["model", "cosim"])
def test_an_elf_runs(engine):
    assert bulksim("--engine", engine, "--max-cycles", "1M", ELF, status=STATUS).stdout == ANSWER


def test_an_elf_still_says_which_ordering_it_needs():
    assert "bulk" in bulksim(*MODEL, "--ordering", "rc", ELF, status=125).stderr


@pytest.mark.parametrize("archived", [False, True])
def test_an_object_links_and_remembers_its_mode(tmp_path, archived):
    stored, elf, report = STORED / "tally.o", tmp_path / "a.elf", tmp_path / "report.json"
    if archived:
        run("ar", "rc", tmp_path / "libtally.a", stored)
    bulkcc(tmp_path / "libtally.a" if archived else stored, "-o", elf, f"--report={report}")
    assert json.loads(report.read_text())["sc"] == "order"
    assert bulksim(*MODEL, elf, status=STATUS).stdout == ANSWER


@pytest.mark.parametrize("name", ["machine.dts", "machine.dtb"])
def test_a_machine_description_means_the_same(tmp_path, name):
    stats = bulksim_stats(tmp_path, *MODEL, "--machine", STORED / name, ELF, status=STATUS)
    assert STATISTICS["machine"].items() <= stats["machine"].items()


def test_the_statistics_keep_their_keys(tmp_path):
    def keys(value, path=""):
        if isinstance(value, list):
            return {key for item in value for key in keys(item, path)}
        members = value.items() if isinstance(value, dict) else ()
        return {path}.union(*(keys(item, f"{path}/{name}") for name, item in members))

    stats = bulksim_stats(tmp_path, *MODEL, "--machine", STORED / "machine.dts", ELF, status=STATUS)
    assert keys(STATISTICS) - keys(stats) == set()


def test_a_profile_guides_the_compiler(tmp_path):
    """Its sites must still name the locks, so more contention at them must change the regions."""

    def regions(profile):
        report, elf = tmp_path / "report.json", tmp_path / "a.elf"
        bulkcc(STORED / "tally.c", "-o", elf, f"--report={report}", f"--profile={profile}")
        assert bulksim(*MODEL, elf, status=STATUS).stdout == ANSWER
        return json.loads(report.read_text())["region_list"]

    sites = [site | {"contended": site["acquisitions"]} for site in STATISTICS["lock_sites"]]
    (tmp_path / "contended.json").write_text(json.dumps(STATISTICS | {"lock_sites": sites}))
    assert regions(STORED / "profile.json") != regions(tmp_path / "contended.json")


def test_a_replay_log_replays_to_its_end():
    assert bulksim("--replay", STORED / "tally.log", ELF, status=STATUS).stdout == ANSWER


def library_flags():
    """Without -fno-lto, each link would optimise the whole library again."""
    environment = os.environ | {"PKG_CONFIG_PATH": str(BUILD / "lib/pkgconfig")}
    flags = run("pkg-config", "--cflags", "--libs", "openbulk", env=environment).stdout
    return ["-fno-lto", "-lopenbulk-rtl", *shlex.split(flags), "-ldl"]


def test_a_client_of_the_headers_builds_and_runs(tmp_path):
    strict = "-std=c11", "-Wall", "-Werror"
    run("gcc", *strict, HERE / "client.c", *library_flags(), "-o", tmp_path / "client")
    assert run(tmp_path / "client", ELF, status=STATUS).stdout == f"{ANSWER}total 80, stored\n"


def test_the_headers_keep_every_name_with_its_type_or_value(tmp_path):
    sources = [*interface.client(INTERFACE), "int main(void) { return 0; }\n"]
    for number, text in enumerate(sources):
        (tmp_path / f"{number}.c").write_text(text)
    files = sorted(tmp_path.glob("*.c"))
    built = run("gcc", *files, *library_flags(), "-o", tmp_path / "client", status=None)
    assert re.findall(r"(?:error|undefined reference).*", built.stderr) == []
    run(tmp_path / "client")


def test_the_firmware_keeps_every_function(tmp_path):
    names = [name for kind, name, _ in INTERFACE if kind == "firmware"]
    assert "pthread_create" in names
    required = [f"-Wl,--require-defined={name}" for name in names]
    bulkcc(STORED / "tally.o", *required, "-o", tmp_path / "a.elf")
