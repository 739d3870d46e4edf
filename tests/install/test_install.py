"""An installation works wherever it lies, with its libraries and the SystemC module."""

import os
import pwd
import re
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest
from tools import ROOT, run

PROGRAM = 'it\'s my "$(program)"; `é` & *'
ANSWER = "counter = 1000, expected 1000\n"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("make", "-C", ROOT, "install", f"PREFIX={folder}/it's $(here) `now`")
    return (folder / "it's $(here) `now`").rename(folder / "moved here")


def flags(prefix, package):
    environment = {**os.environ, "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    return shlex.split(run("pkg-config", "--cflags", "--libs", package, env=environment).stdout)


def compile_and_simulate(prefix, *machine, **options):
    shutil.copy(ROOT / "fw/examples/peterson.c", options["cwd"] / f"{PROGRAM}.c")
    run(prefix / "bin/bulkcc", "-O2", "-g", f"{PROGRAM}.c", "-o", PROGRAM, **options)
    assert run(prefix / "bin/bulksim", *machine, PROGRAM, **options).stdout == ANSWER


def build_with_cmake_and_explore(prefix, **options):
    for name in "lost_update.c", "bug.h":
        shutil.copy(ROOT / "tests/explore/bugs" / name, options["cwd"])
    (options["cwd"] / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(bug C)\nadd_executable(bug lost_update.c)\n"
    )
    toolchain = prefix / "share/openbulk/toolchain.cmake"
    run("cmake", "-B", "out", f"-DCMAKE_TOOLCHAIN_FILE={toolchain}", **options)
    run("cmake", "--build", "out", **options)
    story = run(prefix / "bin/bulksim", "--explore=1000", "out/bug", status=134, **options)
    assert "hits" in story.stderr


def test_the_toolchain_file_and_exploring(prefix, tmp_path):
    build_with_cmake_and_explore(prefix, cwd=tmp_path)


def test_tools(prefix, tmp_path):
    for tool in (prefix / "bin").iterdir():
        assert tool.name in run(tool, "--version").stdout
        assert tool.name in run(tool, "--help").stdout
    compile_and_simulate(prefix, "--engine=model", cwd=tmp_path)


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


def build_platform(prefix, folder, edit=lambda source: source):
    """Returns the command that runs the example."""
    example = prefix / "share/openbulk/systemc"
    (folder / "platform.cpp").write_text(edit((example / "platform.cpp").read_text()))
    options = "-Wall", "-Wextra", "-Werror", *flags(prefix, "openbulk-systemc")
    run("g++", "platform.cpp", *options, "-o", "platform", cwd=folder)
    run(prefix / "bin/bulkcc", "-O2", example / "adders.c", "-o", folder / "adders")
    # build/ is an installation too, and already has the simulator.
    return folder / "platform", ROOT / "build", folder / "adders"


def test_systemc_platform(prefix, tmp_path):
    platform, *arguments = build_platform(prefix, tmp_path)
    result = run(platform, *arguments)
    assert "sum 5050, interrupt 0 then 1\n" in result.stdout
    assert re.search(r"matched the C model in [1-9]\d{4} cycles", result.stderr)
    assert "not an ELF" in run(platform, prefix, __file__, status=1).stdout


def test_the_check_inside_the_systemc_module_catches_a_faulty_memory(prefix, tmp_path):
    read = "std::memcpy(payload.get_data_ptr(), &bytes[offset], size);"
    flipped = f"{{ {read} payload.get_data_ptr()[1] ^= 0x80; }}"
    command = build_platform(prefix, tmp_path, lambda source: source.replace(read, flipped))
    assert re.search(r"Error: openbulk: .*replay", run(*command, status=1).stdout)


@pytest.fixture
def user():
    """Runs commands as an ordinary user, in a home whose name has spaces."""
    home = Path(tempfile.mkdtemp(prefix="a home "))
    account = {}
    if os.geteuid() == 0:
        nobody = pwd.getpwnam("nobody")
        os.chown(home, nobody.pw_uid, nobody.pw_gid)
        account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
    yield home, {"cwd": home, "env": {"PATH": os.environ["PATH"], "HOME": str(home)}, **account}
    shutil.rmtree(home)


@pytest.mark.verify
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="both are made from git")
@pytest.mark.parametrize("origin", ["archive", "clone"])
def test_an_ordinary_user_installs_and_deletes_the_source(origin, user):
    home, options = user
    source, tools = home / "the source", home / "the tools"
    if origin == "archive":
        shutil.copy(ROOT / run("make", "-s", "-C", ROOT, "dist").stdout.split()[0], home / "a.tgz")
        run(
            "tar",
            "-xf",
            "a.tgz",
            f"--one-top-level={source.name}",
            "--strip-components=1",
            **options,
        )
    else:
        run("git", "-C", ROOT, "bundle", "create", home / "all.bundle", "HEAD")
        run("git", "clone", "--bare", "all.bundle", "origin.git", **options)
        run("git", "clone", (home / "origin.git").as_uri(), source, **options)
    run("make", "-C", source, "install", f"PREFIX={tools}", **options)
    shutil.rmtree(source)

    compile_and_simulate(tools, "--harts=1", "--set=l1-size=2K", **options)
    assert len(list(tools.glob("lib/openbulk/simulators/*.so"))) == 1
    assert run(tools / "bin/bulkboard", "--simulate", PROGRAM, **options).stdout == ANSWER
    build_with_cmake_and_explore(tools, **options)


def test_dist_needs_the_repository(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copytree(ROOT / ".make", tmp_path / ".make")
    assert "needs a git clone" in run("make", "-C", tmp_path, "dist", status=2).stderr
