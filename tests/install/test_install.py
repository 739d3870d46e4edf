"""An installation works wherever it lies, with its libraries and the SystemC module."""

import os
import shlex
import shutil

import pytest
from tools import ROOT, run


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("make", "-C", ROOT, "install", f"PREFIX={folder}/it's $(here) `now`")
    return (folder / "it's $(here) `now`").rename(folder / "moved here")


def flags(prefix, package):
    environment = {**os.environ, "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    return shlex.split(run("pkg-config", "--cflags", "--libs", package, env=environment).stdout)


def compile_and_simulate(prefix, folder, *options):
    shutil.copy(ROOT / "fw/examples/peterson.c", folder / "my program.c")
    run(prefix / "bin/bulkcc", "-O2", "my program.c", "-o", "my program", cwd=folder)
    result = run(prefix / "bin/bulksim", *options, "my program", cwd=folder)
    assert result.stdout == "counter = 1000, expected 1000\n"


def test_tools(prefix, tmp_path):
    for tool in (prefix / "bin").iterdir():
        assert tool.name in run(tool, "--version").stdout
        assert tool.name in run(tool, "--help").stdout
    compile_and_simulate(prefix, tmp_path, "--engine=model")


def test_rtl_lists(prefix):
    rtl = prefix / "share/openbulk/rtl"
    run("verilator", "--lint-only", "--top-module", "bulk_soc", "-F", "openbulk.f", cwd=rtl)
    core = (rtl / "openbulk.core").read_text()
    assert all(f"- {path.relative_to(rtl)}" in core for path in rtl.glob("*/*.v*"))


def test_c_library(prefix, tmp_path):
    (tmp_path / "user.c").write_text("""
        #include <bulk/model.h>
        int main(void) {
            struct bulk_machine machine;
            struct bulk_error error;
            return bulk_machine_load(&machine, "default", &error)
                ? bulk_model_new(&machine, true)->machine.harts : 0;
        }""")
    run("gcc", tmp_path / "user.c", *flags(prefix, "openbulk"), "-o", tmp_path / "user")
    run(tmp_path / "user", status=4)


def test_systemc_platform(prefix, tmp_path):
    example, platform = prefix / "share/openbulk/systemc", tmp_path / "platform"
    options = "-Wall", "-Wextra", "-Werror", *flags(prefix, "openbulk-systemc")
    run("g++", example / "platform.cpp", *options, "-o", platform)
    run(prefix / "bin/bulkcc", "-O2", example / "adders.c", "-o", tmp_path / "adders")
    # build/ is an installation too, and already has the simulator.
    result = run(platform, ROOT / "build", tmp_path / "adders")
    assert "sum 5050, interrupt 0 then 1\n" in result.stdout
    assert "matched the C model in 0" not in result.stderr
    assert "not an ELF" in run(platform, prefix, __file__, status=1).stdout


@pytest.mark.verify
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="an archive is made from git")
def test_from_the_archive_with_the_source_deleted(tmp_path):
    archive = ROOT / run("make", "-s", "-C", ROOT, "dist").stdout.split()[0]
    source = tmp_path / "the source"
    source.mkdir()
    run("tar", "-xf", archive, "--strip-components=1", "-C", source)
    run("make", "-C", source, "install", f"PREFIX={tmp_path}/the tools")
    shutil.rmtree(source)
    compile_and_simulate(tmp_path / "the tools", tmp_path, "--harts=3")
