"""Measures one point: compiles a program, simulates it, and prints the result as JSON.

    PYTHONPATH=tests python3 -m bench.driver.point engine=model,program=fft,sc=order,harts=8

The keys are `engine`, `program`, `sc`, `regions`, `define` (a macro), `size` (the first argument),
`machine`, and any key of `bulksim --set`. A point with `compiler` (`bulkcc` or `clang`) and `lines`
times the build of a generated program instead.
"""

import functools
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from . import long_program

ROOT = Path(__file__).resolve().parents[3]
BIN = ROOT / "build/bin"
SUITE = ROOT / "tests/bench"
PRODUCT = ("rtl", "cmodel", "verilator", "fw", "sw-compiler")
OWN_KEYS = ("engine", "program", "sc", "regions", "define", "size", "machine")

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


def compiled(point: Point) -> Path:
    program, mode, macro = point["program"], point.get("sc", "order"), point.get("define")
    policy = point.get("regions", "profitable")
    name = f"{program}-{mode}-{policy}-{macro or 'plain'}.elf"
    elf = ROOT / "build/bench/elf" / fingerprint() / name
    if not elf.exists():
        kernel = SUITE / "kernels" / f"{program}.c"
        source = kernel if kernel.exists() else SUITE / f"{program}.c"
        partial = elf.with_suffix(f".{os.getpid()}")
        partial.parent.mkdir(parents=True, exist_ok=True)
        options = ["-O2", f"--sc={mode}", *([f"-D{macro}"] if macro else [])]
        options += [f"--regions={policy}"] if "regions" in point else []
        run([BIN / "bulkcc", *options, source, "-o", partial]).check_returncode()
        partial.replace(elf)
    return elf


def run(command: list[Any]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)


def timed(command: list[Any], folder: Path, may_fail: bool = False) -> Result:
    usage = folder / "usage"
    done = run(["time", "--quiet", "--format", "%U %S %M", "--output", usage, *command])
    if not (may_fail and done.returncode == 1):
        done.check_returncode()
    user, system, kibibytes = map(float, usage.read_text().split())
    measured = {"host_seconds": user + system, "host_mebibytes": kibibytes / 1024}
    return {"output": done.stdout, **measured}


def simulate(point: Point, folder: Path) -> Result:
    command: list[Any] = [BIN / "bulksim", "--quiet", "--engine", point.get("engine", "model")]
    command += ["--machine", point.get("machine", "default")]
    command += [f"--set={key}={value}" for key, value in point.items() if key not in OWN_KEYS]
    program = [compiled(point), *([point["size"]] if "size" in point else [])]
    if point.get("engine", "model") != "model":
        run([*command, "--max-cycles", "1", *program])  # so that no build is timed

    stats = folder / "stats.json"
    command += ["--max-cycles", str(MAX_CYCLES), "--stats", stats, *program]
    # Free fences order nothing, so that reference run may fail the self-check at its end.
    result = timed(command, folder, may_fail=point.get("fence") == "free")
    return {**result, **json.loads(stats.read_text())}


def time_build(point: Point, folder: Path) -> Result:
    """clang only compiles, for the same target; bulkcc links too."""
    source, firmware = folder / "long.c", ROOT / "build/lib/openbulk"
    source.write_text(long_program.source(point["program"], int(point["lines"])))
    commands: dict[str, list[Any]] = {
        "bulkcc": [BIN / "bulkcc", f"--sc={point.get('sc', 'regions')}"],
        "clang": ["clang-19", "-isystem", firmware / "include", f"@{firmware}/cc.options", "-c"],
    }
    return timed([*commands[point["compiler"]], "-O2", source, "-o", folder / "long"], folder)


def measure(point: Point) -> Result:
    result: Result = {"point": point, "fingerprint": fingerprint()}
    try:
        with tempfile.TemporaryDirectory() as folder:
            return result | (time_build if "compiler" in point else simulate)(point, Path(folder))
    except subprocess.CalledProcessError as failure:
        return result | {"error": f"exit {failure.returncode}: {failure.stderr.strip()}"}


def main() -> int:
    if len(sys.argv) != 2 or "program" not in parse(sys.argv[1]):
        sys.exit(__doc__)
    result = measure(parse(sys.argv[1]))
    print(json.dumps(result, indent=1))
    return "error" in result


if __name__ == "__main__":
    sys.exit(main())
