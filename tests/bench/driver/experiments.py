"""The experiments, with the published figures that they repeat.

"BulkSC" is Ceze et al., ISCA 2007; its figures here are the SPLASH-2 averages. "The fence paper" is
Trachsel, von Praun and Gross, "On the Effectiveness of Speculative and Selective Memory Fences".
"""

import dataclasses

from .long_program import KINDS
from .point import Point, Result
from .table import Column, Experiment

LOCK_HEAVY = ("orders", "dbsort", "montecarlo", "lexer", "hashmap", "buffer")
RACE_FREE = (*LOCK_HEAVY, "fft", "lu", "radix", "sor", "nbody", "tsp")
SUITE = (*RACE_FREE, "paths", "stream")

RC = {"sc": "off", "ordering": "rc"}
SC = {"sc": "order", "ordering": "sc"}
BULK = {"sc": "order", "ordering": "bulk"}


def vary(point: Point, **changes: object) -> Point:
    return point | {key.replace("_", "-"): str(value) for key, value in changes.items()}


def relative(title: str, key: str, run: Point, base: Point, paper: str = "") -> Column:
    return Column(title, lambda r, b: r[key] / b[key], (run, base), paper, 3, geometric=True)


def speedup(title: str, run: Point, base: Point, paper: str = "") -> Column:
    return relative(title, "cycles", base, run, paper)


def rate(title: str, run: Point, key: str, per: str, scale: float = 1, paper: str = "") -> Column:
    return Column(title, lambda r: scale * r[key] / r[per], (run,), paper)


def count(title: str, run: Point, key: str) -> Column:
    return Column(title, lambda r: r[key], (run,), digits=0, geometric=True)


def squashed(title: str, run: Point, paper: str = "") -> Column:
    def percent(r: Result) -> float:
        lost: int = r["squashed_instructions"]
        return float(100 * lost / (r["instructions"] + lost))

    return Column(title, percent, (run,), paper)


def hart_cycles(r: Result) -> int:
    return int(r["cycles"] * r["machine"]["harts"])


def ipc(title: str, run: Point) -> Column:
    return Column(title, lambda r: r["instructions"] / hart_cycles(r), (run,), digits=3)


def headline(name: str, **machine: object) -> Experiment:
    rc, sc, bulk = (vary(point, **machine) for point in (RC, SC, BULK))
    columns = (
        relative("bulk", "cycles", bulk, rc),
        relative("sc", "cycles", sc, rc),
        count("rc cycles", rc, "cycles"),
        squashed("squashed %", bulk, "1.59"),
        relative("traffic", "traffic_bytes", bulk, rc, "1.05 to 1.13"),
    )
    title = f"Cycles relative to rc, {machine.get('harts', 4)} harts"
    return Experiment(name, title, SUITE, columns, 2, "BulkSC")


def compiler() -> Experiment:
    columns = (
        relative("bulk, order", "cycles", BULK, RC),
        relative("bulk, regions", "cycles", vary(BULK, sc="regions"), RC),
        relative("rc, fences", "cycles", vary(RC, sc="fences"), RC),
    )
    title = "Cycles of each --sc mode relative to rc"
    return Experiment("compiler", title, SUITE, columns, 3, shows_spread=True)


def checked(name: str, check: str, title: str) -> Experiment:
    modes = [RC, vary(RC, sc="fences"), BULK, vary(BULK, sc="regions")]
    runs = [vary(run, check=check) for run in modes if check == "replay" or run is not RC]
    return Experiment(name, title, SUITE, tuple(count(run["sc"], run, "cycles") for run in runs))


def regions() -> list[Experiment]:
    """The speed-up of --sc=regions as a product of three factors, and BulkCompiler's Table 3."""
    full = vary(BULK, sc="regions")
    elided = vary(full, regions="elide-only")
    factors = (
        speedup("regions", full, RC, "1.37"),
        speedup("order", BULK, RC),
        speedup("x locks removed", elided, BULK),
        speedup("x optimised in regions", full, elided),
        relative("instructions", "instructions", full, RC),
        relative("L1 misses", "l1_misses", full, RC),
    )

    def summary(title: str, key: str) -> Column:
        return Column(title, lambda r: r["region_summary"][key], (full,), digits=1)

    table3 = (
        summary("instructions in regions %", "percent_of_instructions"),
        summary("regions", "regions"),
        summary("instructions", "instructions_per_region"),
        summary("sections", "sections_per_region"),
        summary("written lines", "written_lines_per_region"),
        summary("read lines", "read_lines_per_region"),
        summary("squashed %", "percent_squashed"),
    )
    title = "Speed-up of --sc=regions over rc"
    return [
        Experiment("regions", f"{title}, and its factors", LOCK_HEAVY, factors, 4, "BulkCompiler"),
        Experiment("regions-suite", title, SUITE, (speedup("regions", full, RC),), 1),
        Experiment("regions-table3", "What a region holds", LOCK_HEAVY, table3),
    ]


def build_time() -> Experiment:
    def build(name: str, lines: int) -> Point:
        return {"engine": "model", "compiler": name, "lines": str(lines)}

    def seconds(title: str, run: Point) -> Column:
        return Column(title, lambda r: r["host_seconds"], (run,), digits=1, geometric=True)

    clang, short, long = build("clang", 10_000), build("bulkcc", 10_000), build("bulkcc", 100_000)
    columns = (
        seconds("clang", clang),
        seconds("bulkcc", short),
        relative("bulkcc / clang", "host_seconds", short, clang),
        relative("10 times the lines / bulkcc", "host_seconds", long, short),
        count("its MiB", long, "host_mebibytes"),
    )
    title = "CPU seconds to build 10,000 lines of nothing but loops that lock, or that race"
    return Experiment("build-time", title, tuple(KINDS), columns)


def baselines() -> Experiment:
    policies = ("baseline", "readspec")
    columns = tuple(relative(p, "cycles", vary(RC, fence=p), RC) for p in policies)
    title = "Cycles of rc under the other unaided fence policies, relative to its default"
    return Experiment("baselines", title, SUITE, columns)


def breakdown() -> Experiment:
    def asleep(title: str, run: Point) -> Column:
        return Column(title, lambda r: 100 * r["sleep_cycles"] / hart_cycles(r), (run,))

    columns = (
        ipc("IPC rc", RC),
        ipc("IPC bulk", BULK),
        relative("instructions", "instructions", BULK, RC),
        relative("L1 misses", "l1_misses", BULK, RC),
        asleep("asleep % rc", RC),
        asleep("asleep % bulk", BULK),
        rate("chunk length", BULK, "instructions", "commits"),
        rate("denials per 100 commits", BULK, "commit_denials", "commits", 100),
        rate("squashes by aliasing %", BULK, "squashes_by_aliasing", "squashes", 100),
    )
    return Experiment("breakdown", "Where bulk differs from rc", SUITE, columns)


def bulksc(machine: str) -> list[Experiment]:
    """BulkSC's Figures 9 to 11 and Tables 3 and 4. The text gives few of the figures' values."""
    chosen = {} if machine == "default" else {"machine": machine}
    rc, sc = RC | chosen, SC | chosen
    base, static, dynamic = (vary(BULK | chosen, private=p) for p in ("off", "static", "dynamic"))
    exact = vary(dynamic, signature="exact", engine="model")

    def traffic(title: str, key: str) -> Column:
        return Column(title, lambda r, b: r[key] / b["traffic_bytes"], (dynamic, rc), digits=3)

    def per_commit(title: str, key: str, scale: float, paper: str) -> Column:
        return rate(title, dynamic, key, "commits", scale, paper)

    def percent(title: str, key: str, per: str, paper: str) -> Column:
        return rate(f"{title} %", dynamic, key, per, 100, paper)

    figure9 = (
        speedup("sc", sc, rc),
        speedup("base", base, rc, "dypvt / 1.06"),
        speedup("dypvt", dynamic, rc, "about 1"),
        speedup("exact", exact, rc, "about dypvt"),
        speedup("stpvt", static, rc, "base x 1.05"),
    )
    figure10 = (
        speedup("1000", dynamic, rc, "about 1"),
        *(speedup(str(n), vary(dynamic, chunk_size=n), rc) for n in (2000, 4000)),
        speedup("4000 exact", vary(exact, chunk_size=4000), rc),
    )
    figure11 = (
        relative("exact", "traffic_bytes", exact, rc),
        relative("no RSig", "traffic_bytes", vary(dynamic, rsig="off"), rc),
        relative("dypvt", "traffic_bytes", dynamic, rc, "1.05 to 1.13"),
        traffic("of which Rd/Wr", "traffic_read_write"),
        traffic("RdSig", "traffic_r_signature"),
        traffic("WrSig", "traffic_w_signature"),
        traffic("Inv", "traffic_invalidation"),
        traffic("other", "traffic_other"),
    )
    table3 = (
        squashed("squashed % exact", exact, "0.38"),
        squashed("dypvt", dynamic, "1.59"),
        squashed("base", base, "8.20"),
        per_commit("read lines", "read_set_lines", 1, "29.0"),
        per_commit("write lines", "shared_write_lines", 1, "1.62"),
        per_commit("private lines", "private_write_lines", 1, "13.4"),
        per_commit("write overflows /100k", "set_overflows", 1e5, "0.0"),
        per_commit("read displaced /100k", "read_set_displacements", 1e5, "217.7"),
        per_commit("from Private Buffer /1k", "private_buffer_supplies", 1e3, "6.1"),
        per_commit("extra invalidations /1k", "extra_invalidations", 1e3, "171.2"),
    )
    nodes = Column(
        "nodes per W",
        lambda r: r["signatures_received"] / (r["commits"] - r["empty_w_commits"]),
        (dynamic,),
        "0.50",
    )
    table4 = (
        per_commit("lookups", "expansion_lookups", 1, "6.7"),
        percent("unnecessary lookups", "unnecessary_lookups", "expansion_lookups", "40.3"),
        percent("unnecessary updates", "unnecessary_updates", "expansion_updates", "0.8"),
        nodes,
        rate("pending W", dynamic, "pending_w_cycles", "cycles", 1, "0.16"),
        percent("W list in use", "nonempty_w_list_cycles", "cycles", "13.6"),
        per_commit("empty W %", "empty_w_commits", 100, "86.1"),
        per_commit("R needed %", "r_signature_commits", 100, "4.8"),
    )
    return [
        Experiment(f"{name}-{machine}", f"{title}, on `{machine}`", SUITE, columns, bars, "BulkSC")
        for name, title, columns, bars in (
            ("figure9", "Figure 9: speed relative to rc", figure9, 5),
            ("figure10", "Figure 10: speed relative to rc by chunk size", figure10, 4),
            ("figure11", "Figure 11: traffic relative to rc", figure11, 3),
            ("table3", "Table 3: squashes, and lines and events per commit", table3, 3),
            ("table4", "Table 4: commits and coherence", table4, 0),
        )
    ]


# The fence paper's range of overheads, mean cost of a fence and mean reduction.
POLICIES = {
    "baseline": ("<0.1 to 21.5", "28.9", ""),
    "readspec": ("<0.1 to 8.7", "14.3", "53"),
    "writeahead": ("<0.1 to 6.1", "9.2", "71"),
    "selective": ("<0.1 to 3.8", "5.1", "83"),
    "combined": ("", "", ""),
}


def fences(machine: str, **keys: object) -> list[Experiment]:
    """The fence paper's Tables 5 and 6, against a run in which fences are free."""
    monitors = vary(RC, define="MONITOR_FENCES", **keys) | (
        {"machine": machine} if machine != "default" else {}
    )
    free, baseline = vary(monitors, fence="free"), vary(monitors, fence="baseline")

    def overhead(r: Result, ideal: Result) -> float:
        return float(100 * (r["cycles"] / ideal["cycles"] - 1))

    def cost(r: Result, ideal: Result) -> float:
        return float((hart_cycles(r) - hart_cycles(ideal)) / r["fences"])

    def reduction(r: Result, ideal: Result, slowest: Result) -> float:
        # Where the baseline costs nothing, there is nothing to cut, and so no value.
        return 100 * (1 - cost(r, ideal) / max(cost(slowest, ideal), 0))

    overheads, costs, reductions = [], [], []
    for policy, papers in POLICIES.items():
        runs = (vary(monitors, fence=policy), free)
        overheads.append(Column(policy, overhead, runs, papers[0], 1))
        costs.append(Column(policy, cost, runs, papers[1], 1))
        if policy != "baseline":
            reductions.append(Column(f"{policy} cut %", reduction, (*runs, baseline), papers[2], 0))
    return [
        Experiment(f"{name}-{machine}", f"{title}, on `{machine}`", LOCK_HEAVY, tuple(columns), 5)
        for name, title, columns in (
            ("table5", "Table 5: run time added by fences, in %", overheads),
            ("table6", "Table 6: cycles per fence, and the cut from baseline", costs + reductions),
        )
    ]


def fence_stalls() -> list[Experiment]:
    """The share of the cycles stalled at fences that each policy removes."""

    def table(name: str, title: str, programs: tuple[str, ...], point: Point) -> Experiment:
        slowest = vary(point, machine="fence-paper", fence="baseline")
        columns = [rate("stall per fence", slowest, "fence_stall_cycles", "fences", 1, "28.9")]
        for policy, papers in list(POLICIES.items())[1:]:
            runs = vary(slowest, fence=policy), slowest
            columns.append(Column(f"{policy} cut %", cut, runs, papers[2], 0))
        return Experiment(name, f"Stalls at {title}, on `fence-paper`", programs, tuple(columns))

    def cut(r: Result, slowest: Result) -> float:
        return float(100 * (1 - r["fence_stall_cycles"] / slowest["fence_stall_cycles"]))

    return [
        table("stalls-compiler", "the compiler's fences", SUITE, vary(RC, sc="fences")),
        table("stalls-monitors", "monitors", LOCK_HEAVY, vary(RC, define="MONITOR_FENCES")),
    ]


def sweep(key: str, default: int, values: tuple[int, ...]) -> Experiment:
    columns = tuple(
        relative(str(n), "cycles", BULK if n == default else BULK | {key: str(n)}, RC)
        for n in values
    )
    return Experiment(key, f"Cycles of bulk relative to rc, by {key}", SUITE, columns, len(values))


def harts() -> Experiment:
    def on(point: Point, n: int) -> Point:
        return point if n == 4 else vary(point, harts=n)

    columns = tuple(
        speedup(f"{point['ordering']} {n}", on(point, n), on(RC, 1))
        for n in (2, 4, 8, 16)
        for point in (RC, BULK)
    )
    return Experiment("harts", "Speed-up over rc on one hart, by harts", SUITE, columns, 8)


def rewrite() -> Experiment:
    off, dynamic = vary(BULK, private="off"), vary(BULK, private="dynamic")
    no_rsig = vary(dynamic, rsig="off")
    columns = (
        relative("traffic, dynamic / off", "traffic_bytes", dynamic, off),
        rate("R sent %, rsig on", dynamic, "r_signature_commits", "commits", 100),
        rate("R sent %, rsig off", no_rsig, "r_signature_commits", "commits", 100),
        relative("cycles, 2 chunks / 1", "cycles", dynamic, vary(dynamic, chunks=1)),
    )
    return Experiment("rewrite", "A kernel that rewrites its own data", ("rewrite",), columns)


def core() -> Experiment:
    columns = (ipc("bulk", BULK), ipc("sc", SC), ipc("rc", RC))
    return Experiment("ipc", "Instructions per cycle per hart", ("branchy",), columns)


def accuracy() -> Experiment:
    def error(title: str, run: Point) -> Column:
        runs = (vary(run, engine="model"), vary(run, engine="rtl"))
        return Column(title, lambda model, rtl: 100 * (model["cycles"] / rtl["cycles"] - 1), runs)

    runs = {"bulk": BULK, "sc": SC, "rc": RC}
    columns = (
        *(error(name, run) for name, run in runs.items()),
        error("regions", vary(BULK, sc="regions")),
        *(error(f"{name} 8", vary(run, harts=8)) for name, run in runs.items()),
        relative("speed", "host_seconds", vary(BULK, engine="rtl"), vary(BULK, engine="model")),
    )
    title = "Cycles of the model engine above those of the RTL, in %, and its speed under bulk"
    return Experiment("accuracy", title, SUITE, columns)


def speed() -> list[Experiment]:
    def table(rounds: int) -> Experiment:
        runs = {e: vary(BULK, engine=e, size=rounds) for e in ("model", "rtl", "cosim")}
        columns = (
            count("cycles", runs["rtl"], "cycles"),
            *(rate(f"{e} kcycles/s", r, "cycles", "host_seconds", 1e-3) for e, r in runs.items()),
            *(count(f"{e} MiB", r, "host_mebibytes") for e, r in runs.items()),
        )
        title = f"Simulation of 4 busy harts, {rounds} rounds: speed in CPU time, and peak memory"
        return Experiment(f"speed-{rounds}", title, ("branchy",), columns)

    return [table(30), table(120)]


EXPERIMENTS = (
    headline("headline"),
    headline("headline-8", harts=8),
    compiler(),
    checked("checked", "replay", "Cycles in each --sc mode, with the replay check on"),
    checked("audited", "audit", "Cycles of an audited build, in which no claim was false"),
    *regions(),
    build_time(),
    baselines(),
    breakdown(),
    *(e for machine in ("default", "paper") for e in (*bulksc(machine), *fences(machine))),
    *fences("fence-paper", harts=1),
    *fence_stalls(),
    sweep("chunk-size", 1000, (100, 300, 1000, 3000)),
    sweep("signature-bits", 2048, (256, 1024, 2048, 4096)),
    harts(),
    rewrite(),
    core(),
    accuracy(),
    *speed(),
)


def for_programs(programs: tuple[str, ...]) -> tuple[Experiment, ...]:
    """The experiments that ask nothing of a program's source, for a user's suite."""
    return tuple(
        dataclasses.replace(experiment, programs=programs)
        for experiment in EXPERIMENTS
        if experiment.programs in (SUITE, LOCK_HEAVY)
        and not any("define" in run for column in experiment.columns for run in column.runs)
    )
