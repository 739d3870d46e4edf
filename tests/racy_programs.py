"""Builds and runs the programs of tests/racy. A seed chooses the program, mode and machine.

As a command, it tries a range of seeds and lists those that fail:

    python3 tests/racy_programs.py audit 0 2000
    python3 tests/racy_programs.py outcomes 0 200 --bin OTHER/build/bin --keep failures
"""

import argparse
import random
import shlex
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tools import BIN, BUILD, ROOT, run, settings

GENERATOR = BUILD / "tests/racy/racy"

# The default mode and level come up most often. The two lengths have no common factor, so 56
# consecutive seeds try every pair.
MODES = [
    "--sc=regions",
    "--sc=fences",
    "--regions=all",
    "--sc=order",
    "--sc=regions",
    "--sc=fences",
    "--regions=elide-only",
    "--regions=safe",
]
LEVELS = ["full", "delay", "full", "escape", "full", "none", "full"]
FENCE_POLICIES = ["baseline", "readspec", "writeahead", "selective"]

OUTCOME_ROUNDS = 12
# Several times what a round takes, so that only a wait that never ends reaches the limit.
CYCLES_PER_ROUND = 300_000
CYCLES_TO_START = 600_000


@dataclass(frozen=True)
class Trial:
    """One program, built and run once. The program always checks its own outcomes."""

    seed: int
    options: tuple[str, ...]
    rounds: int
    machine: tuple[str, ...]


def machine_for(mode: str, choices: random.Random) -> list[str]:
    jitter = choices.choice([0, 8, 20])
    if mode in ("--sc=fences", "--sc=off"):
        return settings(ordering="rc", fence=choices.choice(FENCE_POLICIES), jitter=20)
    if mode == "--sc=order":
        return settings(ordering="sc", jitter=jitter)
    # Short chunks let other harts see most orders of the accesses outside a region. Shorter ones
    # than these would cost many times the cycles.
    chunk_size, private = choices.choice([5, 5, 20, 1000]), choices.choice(["off", "both"])
    return settings(chunk_size=chunk_size, private=private, jitter=jitter)


def plan(judge: str, seed: int, mode: str | None = None, level: str | None = None) -> Trial:
    """The audit needs no luck in timing, so it gets few rounds. The ordinary build gets many."""
    choices = random.Random(seed)
    mode, level = mode or MODES[seed % len(MODES)], level or LEVELS[seed % len(LEVELS)]
    options = (mode, f"--analysis={level}", *(["--audit"] if judge == "audit" else []))
    rounds = choices.choice([1, 1, 2]) if judge == "audit" else OUTCOME_ROUNDS
    return Trial(seed, options, rounds, ("--seed", str(seed), *machine_for(mode, choices)))


def attempt(
    trial: Trial, folder: Path, tools: Path = BIN, extra: Sequence[str] = ()
) -> tuple[int, str]:
    """Returns 0 and nothing, or the failed command's status and how to repeat it."""
    source, elf = folder / f"racy{trial.seed}.c", folder / f"racy{trial.seed}.elf"
    source.write_text(run(GENERATOR, trial.seed).stdout)
    limit = CYCLES_TO_START + CYCLES_PER_ROUND * trial.rounds
    build: list[object] = [tools / "bulkcc", *trial.options, *extra, "-w"]
    build += [f"-DROUNDS={trial.rounds}", f"-I{ROOT}/tests/racy", source, "-o", elf]
    simulate: list[object] = [tools / "bulksim", "-q", "--engine", "model", *trial.machine]
    simulate += ["--max-cycles", limit, elf]
    result = run(*build, status=None)
    if result.returncode == 0:
        result = run(*simulate, status=None)
        if result.returncode == 0 and result.stdout == "ok\n":
            return 0, ""
    commands = "".join(f"{shlex.join(map(str, words))}\n" for words in (build, simulate))
    return result.returncode or 1, f"{commands}{result.stdout}{result.stderr}"


def main() -> int:
    parser = argparse.ArgumentParser(description="Tries random racy programs.")
    parser.add_argument("judge", choices=["audit", "outcomes"])
    parser.add_argument("first", type=int, help="seed")
    parser.add_argument("count", type=int)
    parser.add_argument("--bin", type=Path, default=BIN, help="the folder of bulkcc and bulksim")
    parser.add_argument("--mode", help="as in --mode=--sc=fences; by default the seed chooses")
    parser.add_argument("--level", choices=sorted(set(LEVELS)))
    parser.add_argument("--keep", type=Path, help="a folder for the programs that fail")
    arguments = parser.parse_args()
    failures = 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        trial = plan(arguments.judge, seed, arguments.mode, arguments.level)
        with tempfile.TemporaryDirectory() as folder:
            status, report = attempt(trial, Path(folder), arguments.bin)
            if status and arguments.keep:
                shutil.copytree(folder, arguments.keep, dirs_exist_ok=True)
                report = report.replace(folder, str(arguments.keep))
        if status:
            failures += 1
            print(f"seed {seed}: status {status}\n{report}", flush=True)
    print(f"{failures} of {arguments.count} programs failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
