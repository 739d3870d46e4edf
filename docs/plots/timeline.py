"""Draws a stretch of a `bulksim --timeline` trace as SVG: timeline.py TRACE FIRST-CYCLE CYCLES"""

import json
import sys
from html import escape
from pathlib import Path
from typing import Any

LEFT, RIGHT, TOP, PITCH = 60, 1090, 40, 46
LETTER_WIDTH = 7

# A slice's caption, its colour, and its top and height within the hart's row.
STYLES = {
    "chunk": ("chunk that commits", "#56b4e9", 0, 26),
    "squashed": ("squashed chunk, and over what", "#e69f00", 0, 26),
    "commit": ("commit", "#0072b2", 28, 7),
    "refused": ("squashed while it waited", "#d55e00", 28, 7),
    "wfi": ("asleep", "#dddddd", 0, 26),
    "fence stall": ("fence stall", "#cc79a7", 0, 26),
}


def text(x: float, y: float, words: str) -> str:
    shown = "".join(letter if letter.isprintable() else "?" for letter in words)
    return f'<text x="{x:.1f}" y="{y}">{escape(shown)}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" fill="{colour}"/>'


def draw(events: list[Any], first: int, cycles: int) -> str:
    def x(cycle: int) -> float:
        return LEFT + (RIGHT - LEFT) * min(max(cycle - first, 0), cycles) / cycles

    harts = max(event["pid"] for event in events)
    bottom = TOP + harts * PITCH
    parts = [box(0, 0, RIGHT + 10, bottom + 24, "white")]
    parts += [text(6, TOP + hart * PITCH + 17, f"hart {hart}") for hart in range(harts)]
    parts += [text(LEFT, bottom + 12, f"cycle {first:,}")]
    parts += [text(RIGHT - 50, bottom + 12, f"{first + cycles:,}")]

    seen = set()
    for event in (event for event in events if event["ph"] == "X"):
        left, right = x(event["ts"]), x(event["ts"] + event["dur"])
        if right > left:
            seen.add(event["name"])
            _, colour, top, height = STYLES[event["name"]]
            top += TOP + (event["pid"] - 1) * PITCH
            parts.append(box(left, top, max(right - left - 1, 1), height, colour))
            variable = event.get("args", {}).get("variable", "")
            if 0 < LETTER_WIDTH * len(variable) < right - left - 2:
                parts.append(text(left + 2, top + 17, variable))

    left = LEFT
    for caption, colour, _, _ in (style for name, style in STYLES.items() if name in seen):
        parts += [box(left, 12, 12, 12, colour), text(left + 17, 22, caption)]
        left += 40 + LETTER_WIDTH * len(caption)
    frame = f'viewBox="0 0 {RIGHT + 10} {bottom + 24}" font-family="sans-serif" font-size="12"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *parts, "</svg>"])


def main() -> None:
    try:
        _, trace, first, cycles = sys.argv
        print(draw(json.loads(Path(trace).read_bytes())["traceEvents"], int(first), int(cycles)))
    except (OSError, ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        sys.exit(f"{error}\n{__doc__}")


if __name__ == "__main__":
    main()
