"""An experiment is a table: a row for each program, and a metric of some runs in each column."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .point import Point, Result, name_of

Value = float | None  # None where a run failed, or a ratio has no denominator


@dataclass(frozen=True)
class Column:
    title: str
    metric: Callable[..., float]  # of one result for each of `runs`
    runs: tuple[Point, ...]
    paper: str = ""
    digits: int = 2
    geometric: bool = False


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    programs: tuple[str, ...]
    columns: tuple[Column, ...]
    plotted: int = 0  # how many of the first columns
    paper: str = "paper"
    shows_spread: bool = False  # the median and the highest value, beside the mean

    def points(self, program: str, column: Column, engine: str) -> list[Point]:
        return [point_for(program, run, engine) for run in column.runs]

    def all_points(self, engine: str) -> Iterator[Point]:
        for column in self.columns:
            for program in self.programs:
                yield from self.points(program, column, engine)


def point_for(program: str, run: Point, engine: str) -> Point:
    point = {"engine": engine, "program": program, **run}
    if program == "stream" and point.get("sc") == "off":
        point["define"] = "C11_ATOMICS"
    return point


class Table:
    def __init__(self, experiment: Experiment, engine: str, results: dict[str, Result]) -> None:
        def value(program: str, column: Column) -> Value:
            runs = [results.get(name_of(p)) for p in experiment.points(program, column, engine)]
            try:
                return column.metric(*runs) if all(runs) else None
            except ZeroDivisionError:
                return None

        self.experiment = experiment
        self.rows = {p: [value(p, c) for c in experiment.columns] for p in experiment.programs}
        if len(self.rows) > 1:
            by_column = list(zip(*self.rows.values(), strict=True))
            self.rows["mean"] = list(map(mean, experiment.columns, by_column))
            if experiment.shows_spread:
                self.rows["median"] = [over(statistics.median, values) for values in by_column]
                self.rows["worst"] = [over(max, values) for values in by_column]

    def markdown(self) -> str:
        columns = self.experiment.columns
        lines = [["", *(c.title for c in columns)], ["---", *("---:" for _ in columns)]]
        for label, values in self.rows.items():
            cells = zip(columns, values, strict=True)
            lines.append([label, *("-" if v is None else f"{v:,.{c.digits}f}" for c, v in cells)])
        if any(column.paper for column in columns):
            lines.append([self.experiment.paper, *(column.paper for column in columns)])
        return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def over(summary: Callable[[list[float]], float], values: tuple[Value, ...]) -> Value:
    """A summary that left out a failed program would flatter the rest, so there is none."""
    known = [value for value in values if value is not None]
    return summary(known) if len(known) == len(values) else None


def mean(column: Column, values: tuple[Value, ...]) -> Value:
    if column.geometric and 0 in values:
        return None
    return over(statistics.geometric_mean if column.geometric else statistics.fmean, values)
