"""Prints what --sc=fences costs each benchmark over --sc=off, on `rc`, as a Markdown table."""

import argparse
import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
BIN = HERE.parent.parent / "build/bin"
LEVELS = ["none", "escape", "delay", "full"]


class Run(NamedTuple):
    cycles: int
    static_fences: int
    executed_fences: int


def measure(source: Path, engine: str, *options: str) -> Run:
    with tempfile.TemporaryDirectory() as name:
        elf, report, stats = (f"{name}/{file}" for file in ("a.elf", "report.json", "stats.json"))
        for command in (
            [f"{BIN}/bulkcc", "-O2", *options, f"--report={report}", str(source), "-o", elf],
            [f"{BIN}/bulksim", "--engine", engine, "--ordering", "rc", "--stats", stats, elf],
        ):
            result = subprocess.run(command, capture_output=True, text=True)
            if result.returncode:
                raise SystemExit(f"{source}: {' '.join(command)}\n{result.stderr}")
        totals = json.loads(Path(stats).read_text())
        static = json.loads(Path(report).read_text())["fences"]
        return Run(totals["cycles"], static, totals["fences"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", choices=["rtl", "model"], default="rtl")
    parser.add_argument("--levels", nargs="+", choices=LEVELS, default=LEVELS)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()

    def row(source: Path) -> list[tuple[float, Run]]:
        # A program that races on purpose needs its race-free version for the baseline.
        base = measure(source, options.engine, "--sc=off", "-DC11_ATOMICS")
        runs = [
            measure(source, options.engine, "--sc=fences", f"--analysis={level}")
            for level in options.levels
        ]
        return [(run.cycles / base.cycles, run) for run in runs]

    def show(*cells: str) -> None:
        print("|", " | ".join(cells), "|", flush=True)

    show("Program", *(f"`{level}`" for level in options.levels))
    show("---", *("---" for _ in options.levels))
    sources = sorted(HERE.glob("*.c")) + sorted(HERE.glob("tasks/*.c"))
    rows = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for source, cells in zip(sources, pool.map(row, sources), strict=True):
            rows.append(cells)
            show(
                str(source.relative_to(HERE).with_suffix("")),
                *(f"{r - 1:+.1%}, {n.static_fences}, {n.executed_fences}" for r, n in cells),
            )
    show(
        "geometric mean, totals",
        *(
            f"{geometric_mean(r for r, _ in column) - 1:+.1%}, "
            f"{sum(n.static_fences for _, n in column)}, "
            f"{sum(n.executed_fences for _, n in column)}"
            for column in zip(*rows, strict=True)
        ),
    )


if __name__ == "__main__":
    main()
