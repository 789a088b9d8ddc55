#!/usr/bin/env python3
"""Draws states against time from the speed benchmark: chart.py CURVES.csv > chart.svg"""
import csv
import sys
from collections import defaultdict
from collections.abc import Iterator
from xml.sax.saxutils import escape

WIDTH, HEIGHT, LEFT, TOP = 230, 170, 70, 56
COLOURS = {"nerode": "#0b6bcb", "batch": "#c2570c"}

# For each contender, its milliseconds and states.
Series = dict[str, list[tuple[float, int]]]


def text(x: int, y: float, words: str, anchor: str = "middle", fill: str = "#222") -> str:
    return f'<text x="{x}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}">{escape(words)}</text>'


def panel(left: int, name: str, series: Series) -> Iterator[str]:
    longest = max(ms for points in series.values() for ms, _ in points) * 1.1
    most, least = series["batch"][0][1], series["batch"][-1][1]

    def x(ms: float) -> float:
        return left + WIDTH * ms / longest

    def y(states: int) -> float:
        return TOP + HEIGHT * (1 - states / most)

    yield text(left + WIDTH // 2, TOP - 12, name)
    yield f'<path d="M{left} {TOP}v{HEIGHT}h{WIDTH}" fill="none" stroke="#888"/>'
    for states in (most, least):
        yield text(left - 5, y(states) + 4, f"{states:,}", "end")
    for share in (0, 0.5, 1):
        yield text(left + int(WIDTH * share), TOP + HEIGHT + 16, f"{longest * share:.0f} ms")
    for who, points in series.items():
        steps = "".join(f"H{x(ms):.1f}V{y(states):.1f}" for ms, states in points)
        yield (f'<path d="M{left} {TOP}{steps}H{left + WIDTH}" fill="none" '
               f'stroke="{COLOURS[who]}" stroke-width="2"/>')


curves: dict[str, Series] = defaultdict(lambda: defaultdict(list))
with open(sys.argv[1]) as file:
    for row in csv.DictReader(file):
        curves[row["workload"]][row["series"]].append((float(row["ms"]), int(row["states"])))
shown = list(curves.items())[:3]
print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(shown) * (WIDTH + LEFT) + 30}" '
      f'height="{TOP + HEIGHT + 28}" font-family="sans-serif" font-size="12">')
print('<rect width="100%" height="100%" fill="white"/>')
print(text(LEFT, 18, "States against time:", "start"))
print(text(LEFT + 135, 18, "nerode", "start", COLOURS["nerode"]))
print(text(LEFT + 190, 18, "batch Hopcroft", "start", COLOURS["batch"]))
for index, (name, series) in enumerate(shown):
    print(*panel(LEFT + index * (WIDTH + LEFT), name, series), sep="\n")
print("</svg>")
