"""Draws a table as grouped bars, in SVG."""

import math
from html import escape

from .table import Table, Value

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999999", "#332288")
WIDTH, HEIGHT = 1100, 380
LEFT, RIGHT, TOP, BOTTOM = 50, 1090, 64, 350


def text(x: float, y: float, words: str, anchor: str = "start", size: int = 12) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} font-size="{size}">{escape(words)}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} fill="{colour}"/>'


def number(words: str) -> Value:
    try:
        return float(words)
    except ValueError:
        return None


def ticks(values: list[float]) -> list[float]:
    low, high = min([0.0, *values]), max([0.0, *values])
    span = high - low or 1.0
    unit = 10.0 ** math.floor(math.log10(span / 8))
    step = next(unit * factor for factor in (1, 2, 5, 10) if span / (unit * factor) <= 8)
    return [step * i for i in range(math.floor(low / step), math.ceil((low + span) / step) + 1)]


def svg(table: Table) -> str:
    columns = table.experiment.columns[: table.experiment.plotted]
    groups = {label: values[: len(columns)] for label, values in table.rows.items()}
    if any(number(column.paper) for column in columns):
        groups["paper"] = [number(column.paper) for column in columns]
    marks = ticks([value for values in groups.values() for value in values if value is not None])

    def y(value: float) -> float:
        return BOTTOM - (value - marks[0]) / (marks[-1] - marks[0]) * (BOTTOM - TOP)

    parts = [box(0, 0, WIDTH, HEIGHT, "white"), text(LEFT, 22, table.experiment.title, size=15)]
    for mark in marks:
        parts.append(box(LEFT, y(mark), RIGHT - LEFT, 1, "#dddddd"))
        parts.append(text(LEFT - 6, y(mark) + 4, f"{mark:g}", "end"))
    x = LEFT
    for column, colour in zip(columns, COLOURS, strict=False):
        parts += [box(x, 36, 11, 11, colour), text(x + 15, 46, column.title)]
        x += 35 + 7 * len(column.title)

    pitch = (RIGHT - LEFT) / len(groups)
    bar = 0.8 * pitch / len(columns)
    for index, (label, values) in enumerate(groups.items()):
        parts.append(text(LEFT + (index + 0.5) * pitch, BOTTOM + 18, label, "middle", 11))
        for place, value in enumerate(values):
            if value is not None:
                left, height = LEFT + (index + 0.1) * pitch + place * bar, abs(y(value) - y(0))
                parts.append(box(left, y(max(value, 0)), bar, height, COLOURS[place]))
    size = f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
