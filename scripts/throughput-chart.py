#!/usr/bin/env python3
"""Draws throughput against time from the rules benchmark: throughput-chart.py THROUGHPUT.csv > chart.svg"""
import csv
import math
import sys
from collections import defaultdict

WIDTH, HEIGHT, LEFT, TOP = 230, 170, 60, 56
COLOURS = {"nerode": "#0b6bcb", "Hyperscan": "#c2570c", "regex-automata": "#5b6470"}
# Both axes are logarithmic, between these powers of ten.
TIMES, SPEEDS = (0, 5), (0, 4)

# For each contender, its stretches: from and to in milliseconds, and MB/s.
Series = dict[str, list[list[float]]]


def label(x: float, y: float, words: str, anchor: str = "middle", fill: str = "#222") -> None:
    print(f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}">{words}</text>')


def share(value: float, powers: tuple[int, int]) -> float:
    return min(1, max(0, (math.log10(max(value, 1)) - powers[0]) / (powers[1] - powers[0])))


def draw(left: int, name: str, series: Series) -> None:
    def x(ms: float) -> float:
        return left + WIDTH * share(ms, TIMES)

    def y(speed: float) -> float:
        return TOP + HEIGHT * (1 - share(speed, SPEEDS))

    label(left + WIDTH / 2, TOP - 12, name)
    print(f'<path d="M{left} {TOP}v{HEIGHT}h{WIDTH}" fill="none" stroke="#888"/>')
    for power in range(SPEEDS[0], SPEEDS[1] + 1):
        label(left - 5, y(10**power) + 4, f"{10**power:,}", "end")
    for power, words in enumerate(["1 ms", "10 ms", "0.1 s", "1 s", "10 s", "100 s"]):
        label(x(10**power), TOP + HEIGHT + 16, words)
    for who, stretches in series.items():
        steps = "".join(f"V{y(speed):.1f}H{x(end):.1f}" for _, end, speed in stretches)
        print(f'<path d="M{x(stretches[0][0]):.1f} {TOP + HEIGHT}{steps}V{TOP + HEIGHT}" '
              f'fill="none" stroke="{COLOURS[who]}" stroke-width="2"/>')


panels: dict[str, Series] = defaultdict(lambda: defaultdict(list))
with open(sys.argv[1]) as file:
    for row in csv.DictReader(file):
        numbers = [float(row[key]) for key in ("from_ms", "to_ms", "mb_per_s")]
        panels[row["workload"]][row["series"]].append(numbers)
print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(panels) * (WIDTH + LEFT) + 30}" '
      f'height="{TOP + HEIGHT + 28}" font-family="sans-serif" font-size="12">')
print('<rect width="100%" height="100%" fill="white"/>')
label(LEFT, 18, "MB/s against time since start, over 32 MiB of source code:", "start")
for offset, (who, colour) in zip((380, 440, 520), COLOURS.items()):
    label(LEFT + offset, 18, who, "start", colour)
for index, (name, series) in enumerate(panels.items()):
    draw(LEFT + index * (WIDTH + LEFT), name, series)
print("</svg>")
