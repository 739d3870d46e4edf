"""Measures one point: compiles a program, simulates it, and prints the result as JSON.

    PYTHONPATH=tests python3 -m bench.driver.point engine=model,program=fft,sc=order,harts=8

The keys are `engine`, `program`, `sc`, `regions`, `define` (a macro), `size` (the first argument),
`check` (`replay`, or `audit` as well), `machine`, and any key of `bulksim --set`. A second argument
names the suite file that lists the program. A point with `compiler` (`bulkcc` or `clang`) and
`lines` times the build of a generated program instead.
"""

import functools
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from . import long_program, suite

ROOT = Path(__file__).resolve().parents[3]
BUILD = ROOT / "build"
BIN = BUILD / "bin"
SUITE = ROOT / "tests/bench"
PRODUCT = ("rtl", "cmodel", "verilator", "fw", "sw-compiler")
OWN_KEYS = ("engine", "program", "sc", "regions", "define", "size", "check", "machine")

# Far above any default size. A program that hangs then fails, and the sweep goes on.
MAX_CYCLES = 100_000_000

Point = dict[str, str]
Result = dict[str, Any]


def name_of(point: Point) -> str:
    return ",".join(f"{key}={value}" for key, value in sorted(point.items()))


def parse(name: str) -> Point:
    return {key: value for key, _, value in (pair.partition("=") for pair in name.split(","))}


@functools.cache
def fingerprint() -> str:
    """Names the sources that decide a result, so that results of different trees never mix."""
    paths = [path for folder in PRODUCT for path in (ROOT / folder).rglob("*") if path.is_file()]
    digest = hashlib.sha256()
    for path in sorted([*paths, *SUITE.rglob("*.[ch]"), Path(long_program.__file__)]):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def fingerprint_with(program: suite.Program | None) -> str:
    return f"{fingerprint()}-{program.fingerprint(BUILD)}" if program else fingerprint()


def compiler(point: Point) -> list[str]:
    command = [str(BIN / "bulkcc"), f"--sc={point.get('sc', 'order')}"]
    command += [f"-D{point['define']}"] if "define" in point else []
    command += [f"--regions={point['regions']}"] if "regions" in point else []
    return command + (["--audit"] if point.get("check") == "audit" else [])


def compiled(point: Point) -> Path:
    program = point["program"]
    name = f"{program}{''.join(compiler(point)[1:])}.elf"
    elf = ROOT / "build/bench/elf" / fingerprint() / name
    if not elf.exists():
        kernel = SUITE / "kernels" / f"{program}.c"
        source = kernel if kernel.exists() else SUITE / f"{program}.c"
        partial = elf.with_suffix(f".{os.getpid()}")
        partial.parent.mkdir(parents=True, exist_ok=True)
        run([*compiler(point), "-O2", source, "-o", partial]).check_returncode()
        partial.replace(elf)
    return elf


def run(command: list[Any], stdin: Path | None = None) -> subprocess.CompletedProcess[str]:
    with open(stdin or os.devnull, "rb") as file:
        return subprocess.run(command, stdin=file, capture_output=True, text=True, errors="replace")


def timed(
    command: list[Any], folder: Path, may_fail: bool = False, stdin: Path | None = None
) -> Result:
    usage = folder / "usage"
    done = run(["time", "--quiet", "--format", "%U %S %M", "--output", usage, *command], stdin)
    if not (may_fail and done.returncode == 1):
        done.check_returncode()
    user, system, kibibytes = map(float, usage.read_text().split())
    measured = {"host_seconds": user + system, "host_mebibytes": kibibytes / 1024}
    return {"output": done.stdout, **measured}


def prepare(point: Point, listed: suite.Program, folder: Path) -> list[Any]:
    """Returns the end of bulksim's command. Each run has its own copy of the files."""
    built = listed.compiled(compiler(point), BUILD, fingerprint())
    shutil.copytree(built / listed.directory, folder / "files")
    harts = point.get("harts", "8" if point.get("machine") == "paper" else "4")
    arguments = [word.replace("{harts}", harts) for word in listed.arguments]
    settings = [f"--set={setting}" for setting in listed.settings]
    return [*settings, "--files", folder / "files", built / listed.elf, *arguments]


def simulate(point: Point, folder: Path, listed: suite.Program | None) -> Result:
    command: list[Any] = [BIN / "bulksim", "--quiet", "--engine", point.get("engine", "model")]
    command += ["--machine", point.get("machine", "default")]
    command += [f"--set={key}={value}" for key, value in point.items() if key not in OWN_KEYS]
    command += ["--check"] if "check" in point and point.get("engine", "model") == "model" else []
    if listed:
        program = prepare(point, listed, folder)
    else:
        program = [compiled(point), *([point["size"]] if "size" in point else [])]
    if point.get("engine", "model") != "model":
        run([*command, "--max-cycles", "1", *program])  # so that no build is timed

    stats = folder / "stats.json"
    command += ["--max-cycles", str(listed.max_cycles if listed else MAX_CYCLES)]
    command += ["--stats", stats, *program]
    # Free fences order nothing, so that reference run may fail the self-check at its end.
    may_fail = point.get("fence") == "free"
    result = timed(command, folder, may_fail, listed.input if listed else None)
    if listed and not may_fail:
        listed.check(result["output"])
    totals = json.loads(stats.read_text())
    # The tables are of the region of interest, if the program marks one.
    return {**result, **totals, "whole_run_cycles": totals["cycles"], **totals.get("roi", {})}


def time_build(point: Point, folder: Path) -> Result:
    """clang only compiles, for the same target; bulkcc links too."""
    source, firmware = folder / "long.c", ROOT / "build/lib/openbulk"
    source.write_text(long_program.source(point["program"], int(point["lines"])))
    commands: dict[str, list[Any]] = {
        "bulkcc": [BIN / "bulkcc", f"--sc={point.get('sc', 'regions')}"],
        "clang": ["clang-19", "-isystem", firmware / "include", f"@{firmware}/cc.options", "-c"],
    }
    return timed([*commands[point["compiler"]], "-O2", source, "-o", folder / "long"], folder)


def measure(point: Point, listed: suite.Program | None = None) -> Result:
    result: Result = {"point": point, "fingerprint": fingerprint_with(listed)}
    try:
        with tempfile.TemporaryDirectory() as folder:
            if "compiler" in point:
                return result | time_build(point, Path(folder))
            return result | simulate(point, Path(folder), listed)
    except (suite.SuiteError, OSError) as failure:
        return result | {"error": str(failure)}
    except subprocess.CalledProcessError as failure:
        return result | {"error": f"exit {failure.returncode}: {failure.stderr.strip()}"}


def main() -> int:
    if len(sys.argv) not in (2, 3) or "program" not in parse(sys.argv[1]):
        sys.exit(__doc__)
    point = parse(sys.argv[1])
    result = measure(
        point, suite.read(Path(sys.argv[2]))[point["program"]] if sys.argv[2:] else None
    )
    print(json.dumps(result, indent=1))
    return "error" in result


if __name__ == "__main__":
    sys.exit(main())
