"""Runs experiments under GNU parallel, and writes their tables and plots.

A point that already has a good result from the same sources is not run again, so a sweep that was
stopped resumes.
"""

import argparse
import dataclasses
import fnmatch
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from . import plot, suite
from .experiments import EXPERIMENTS, for_programs
from .point import ROOT, Result, fingerprint, fingerprint_with, name_of, parse
from .table import Experiment, Table

POINT_COMMAND = "env PYTHONPATH=tests python3 -B -m bench.driver.point {}"
DEFAULTS_FOR_A_SUITE = ["checked", "headline", "compiler"]

Listed = dict[str, suite.Program]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiments", nargs="*", help="names or shell patterns; all by default")
    parser.add_argument("--engine", choices=("model", "rtl", "cosim"), default="model")
    parser.add_argument("--program", action="append", help="only this one; repeatable")
    parser.add_argument("--suite", type=Path, help="a file that lists your own programs")
    parser.add_argument("--jobs", default="100%", help="at once on each machine")
    parser.add_argument("--sshlogin", action="append", default=[], help="as for GNU parallel")
    parser.add_argument("--output", type=Path, default=ROOT / "build/bench")
    return parser.parse_args()


def choose(patterns: list[str], programs: list[str] | None, listed: Listed) -> list[Experiment]:
    experiments = for_programs(tuple(listed)) if listed else EXPERIMENTS
    patterns = patterns or (DEFAULTS_FOR_A_SUITE if listed else ["*"])
    names = [experiment.name for experiment in experiments]
    known = sorted({program for experiment in experiments for program in experiment.programs})
    for pattern in patterns:
        if not fnmatch.filter(names, pattern):
            sys.exit(f"bench: no experiment {pattern}; there are {' '.join(names)}")
    for program in programs or []:
        if program not in known:
            sys.exit(f"bench: no program {program}; there are {' '.join(known)}")
    narrowed = (
        dataclasses.replace(e, programs=tuple(p for p in e.programs if p in (programs or known)))
        for e in experiments
        if any(fnmatch.fnmatch(e.name, pattern) for pattern in patterns)
    )
    return [experiment for experiment in narrowed if experiment.programs]


def load(folder: Path, name: str, listed: Listed) -> Result:
    try:
        result: Result = json.loads((folder / name).read_text())
    except (OSError, ValueError):
        return {"error": "no result"}
    wanted = fingerprint_with(listed.get(parse(name)["program"]))
    return result if result["fingerprint"] == wanted else {"error": "from other sources"}


def run_points(names: list[str], folder: Path, options: argparse.Namespace) -> None:
    """parallel keeps each point's standard output here, on whichever machine the point ran."""
    command = ["parallel", "--jobs", options.jobs, "--workdir", str(ROOT)]
    command += ["--results", f"{folder}/{{}}"]
    command += [f"--sshlogin={login}" for login in options.sshlogin]
    command += ["--bar"] if sys.stderr.isatty() else []
    lines = "\n".join(names)
    # parallel would replace braces in the file's name, so it goes by the environment.
    environment = os.environ | {"BULK_SUITE": str(options.suite.resolve()) if options.suite else ""}
    command += ["--env", "BULK_SUITE", POINT_COMMAND + (' "$BULK_SUITE"' if options.suite else "")]
    subprocess.run(command, input=lines, text=True, stdout=subprocess.DEVNULL, env=environment)


def write_report(tables: list[Table], engine: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sections = [f"# Benchmarks: `{engine}` engine, sources {fingerprint()}\n"]
    for table in tables:
        name, title = table.experiment.name, table.experiment.title
        sections.append(f"## {name}\n\n{title}.\n\n{table.markdown()}")
        print(sections[-1])
        if table.experiment.plotted:
            (folder / f"{name}.svg").write_text(plot.svg(table))
            sections.append(f"![{title}]({name}.svg)\n")
    (folder / "report.md").write_text("\n".join(sections))
    print(f"bench: tables and plots are in {folder}/report.md", file=sys.stderr)


def main() -> int:
    options = parse_arguments()
    try:
        listed = suite.read(options.suite) if options.suite else {}
    except suite.SuiteError as error:
        sys.exit(f"bench: {error}")
    if listed:
        options.output /= f"suite-{re.sub(r'[^A-Za-z0-9_.-]', '_', options.suite.stem)}"
    experiments = choose(options.experiments, options.program, listed)
    folder = options.output.resolve() / "points"
    folder.mkdir(parents=True, exist_ok=True)
    names = dict.fromkeys(name_of(p) for e in experiments for p in e.all_points(options.engine))
    missing = [name for name in names if "error" in load(folder, name, listed)]
    print(f"bench: {len(missing)} of {len(names)} points to run", file=sys.stderr)
    if missing:
        run_points(missing, folder, options)

    results = {name: load(folder, name, listed) for name in names}
    good = {name: result for name, result in results.items() if "error" not in result}
    tables = [Table(experiment, options.engine, good) for experiment in experiments]
    write_report(tables, options.engine, options.output / options.engine)
    for name in sorted(results.keys() - good.keys()):
        print(f"bench: {name} failed: {results[name]['error']}", file=sys.stderr)
    return len(good) < len(results)


if __name__ == "__main__":
    sys.exit(main())
