"""A user's own programs, listed in a TOML file. docs/benchmarking.md gives its format."""

import difflib
import fcntl
import functools
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

KEYS: dict[str, type] = {
    "folder": str,
    "build": str,
    "elf": str,
    "directory": str,
    "arguments": list,
    "settings": list,
    "input": str,
    "output": str,
    "ignore": str,
    "expect": str,
    "max-cycles": int,
}
DEFAULT_MAX_CYCLES = 2_000_000_000
# A name becomes part of a point's name, and that a file's.
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}")
ROW_LABELS = ("mean", "median", "worst")


class SuiteError(Exception):
    pass


@functools.cache
def digest_of(path: Path, built: Path) -> str:
    """Of a file, or of all in a folder but for `built`, where the results go."""
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file() and ".git" not in file.parts and built not in file.parents:
            digest.update(os.fsencode(file.relative_to(path)) + b"\0" + file.read_bytes())
    return digest.hexdigest()


def short_digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Program:
    folder: Path
    build: str
    elf: str
    directory: str
    arguments: tuple[str, ...]
    settings: tuple[str, ...]
    input: Path | None
    output: Path | None
    ignore: str | None
    expect: str | None
    max_cycles: int

    def fingerprint(self, built: Path) -> str:
        files = [path for path in (self.folder, self.input, self.output) if path]
        return short_digest(self, [digest_of(path, built) for path in files])

    def compiled(self, compiler: list[str], built: Path, sources: str) -> Path:
        """Builds in a copy of the folder, which programs with the same command share."""
        name = short_digest(sources, digest_of(self.folder, built), self.build, compiler)
        home = built / "bench/programs" / name
        home.mkdir(parents=True, exist_ok=True)
        with (home / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (home / "done").exists():
                self.make(compiler, home, built)
                (home / "done").touch()
        if not (home / "copy" / self.elf).is_file():
            raise SuiteError(f"the build made no {self.elf} in {home}/copy")
        return home / "copy"

    def make(self, compiler: list[str], home: Path, built: Path) -> None:
        def unwanted(folder: str, names: list[str]) -> list[str]:
            return [name for name in names if name == ".git" or Path(folder, name) == built]

        shutil.rmtree(home / "copy", ignore_errors=True)
        shutil.copytree(self.folder, home / "copy", ignore=unwanted, ignore_dangling_symlinks=True)
        # $CC is one word without a folder, which every Makefile and configure script can take.
        wrapper = home / "bench-cc"
        wrapper.write_text(f'#!/bin/sh\nexec {shlex.join(compiler)} "$@"\n')
        wrapper.chmod(0o755)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
        done = subprocess.run(
            ["sh", "-ec", self.build],
            cwd=home / "copy",
            env=inherited | {"CC": wrapper.name, "PATH": f"{home}:{os.environ['PATH']}"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        (home / "build.log").write_bytes(done.stdout)
        if done.returncode:
            last = done.stdout.decode(errors="replace").strip().splitlines()[-5:]
            raise SuiteError("\n".join([f"the build failed; see {home}/build.log", *last]))

    def check(self, output: str) -> None:
        def lines(text: str) -> list[str]:
            ignore = self.ignore
            return [line for line in text.splitlines() if not (ignore and re.search(ignore, line))]

        if self.expect and not re.search(self.expect, output, re.MULTILINE):
            raise SuiteError(f"wrong output: nothing matches {self.expect}")
        if self.output:
            right = lines(self.output.read_text("utf-8-sig", errors="replace"))
            difference = list(difflib.unified_diff(right, lines(output), n=0, lineterm=""))
            if difference:
                raise SuiteError("\n".join([f"the output is not {self.output}", *difference[2:9]]))


def program_of(entry: dict[str, Any], base: Path) -> Program:
    for key, value in entry.items():
        if key not in KEYS:
            raise SuiteError(f"unknown key {key}; there are {', '.join(KEYS)}")
        if type(value) is not KEYS[key]:
            kind = {str: "a string", list: "a list", int: "a whole number"}[KEYS[key]]
            raise SuiteError(f"{key} must be {kind}")
    for key in ("build", "elf"):
        if key not in entry:
            raise SuiteError(f"{key} is missing")
    for key in ("ignore", "expect"):
        try:
            re.compile(entry.get(key, ""))
        except re.error as error:
            raise SuiteError(f"{key} is not a regular expression: {error}") from None
    folder = (base / entry.get("folder", ".")).resolve()
    files = {key: (base / entry[key]).resolve() for key in ("input", "output") if key in entry}
    if not folder.is_dir():
        raise SuiteError(f"there is no folder {folder}")
    for path in files.values():
        if not path.is_file():
            raise SuiteError(f"there is no file {path}")
    return Program(
        folder,
        entry["build"],
        entry["elf"],
        entry.get("directory", str(Path(entry["elf"]).parent)),
        tuple(map(str, entry.get("arguments", []))),
        tuple(map(str, entry.get("settings", []))),
        files.get("input"),
        files.get("output"),
        entry.get("ignore"),
        entry.get("expect"),
        entry.get("max-cycles", DEFAULT_MAX_CYCLES),
    )


def read(path: Path) -> dict[str, Program]:
    """Keys before the first table hold for every program."""
    try:
        document = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError) as error:
        raise SuiteError(f"{path}: {getattr(error, 'strerror', error)}") from None
    common = {key: value for key, value in document.items() if not isinstance(value, dict)}
    programs = {}
    for name in [name for name in document if name not in common]:
        try:
            if not NAME.fullmatch(name) or name in ROW_LABELS:
                raise SuiteError(
                    "a name has up to 64 letters, digits and _.+-, and is none of "
                    + ", ".join(ROW_LABELS)
                )
            programs[name] = program_of(common | document[name], path.parent)
        except SuiteError as error:
            raise SuiteError(f"{path}: [{name}]: {error}") from None
    if not programs:
        raise SuiteError(f"{path} lists no program; each is a table, such as [fft]")
    return programs
