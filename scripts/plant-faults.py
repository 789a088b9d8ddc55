#!/usr/bin/env python3
"""Plants one fault at a time and expects a test to fail. Arguments pick faults by their path."""
import pathlib
import subprocess
import sys

FAULTS = [
    ("minimize/equiv.rs", "let equal = graph.kind(p) == graph.kind(q);", "let equal = true;"),
    ("minimize/equiv.rs", "sample.chain((0..graph.len()).rev())", "sample.chain((2..graph.len()).rev())"),
    ("minimize/deltas.rs", "(term.base, term.weight) = (state, 0);", "term.base = state;"),
    ("minimize/deltas.rs", "minus: earlier[at]", "minus: state"),
    ("minimize/hopcroft.rs", "_ = worklist.swap_remove(0)", "worklist.truncate(1)"),
    ("automaton/reach.rs", "differences(targets, last_row)", "differences(targets, last_row).take(1)"),
    ("automaton/reach.rs", "if visited < graph.len()", "if visited + 1 < graph.len()"),
    ("automaton/trim.rs", " || meter.all(graph.len(), is_silent).await", " || is_silent(0) && false"),
    ("minimize/overlay.rs", "*parent = proven.find(state)", "_ = (parent, proven, state)"),
    ("minimize/sweep.rs", "MOST_COMPARISONS => exact = false", "MOST_COMPARISONS => {}"),
    ("minimize/partition.rs", "while block.0 >= self.blocks", "while block.0 > self.blocks"),
    ("scan/lanes.rs", "if trace[at] == state {", "if trace[at] == state || at % 512 == 3 {"),
    ("scan/bit_parallel.rs", " && to % WORD != 0", ""),
    ("scan/shuffle.rs", ".max(row as u32)", ""),
    ("scan/lanes.rs", "(1..FEW_LANES).fold(0,", "(2..FEW_LANES).fold(0,"),
    ("scan/cache.rs", "starts[0] = id;", ""),
    ("live/stream.rs", "Some(rule) <= reported", "Some(rule) < reported"),
    ("live/feed.rs", "buffer.dedup();", ""),
    ("live/cursor.rs", "if self.behind != ByteKind::Edge", "if !self.items.is_empty()"),
    ("live/shrink.rs", "knowledge.has_trimmed_dead_states()", "false"),
]

survivors = 0
for name, right, wrong in FAULTS:
    if not all(word in name for word in sys.argv[1:]):
        continue
    path = pathlib.Path(__file__).parent.parent / "src" / name
    source = path.read_text()
    assert right in source, f"{name} no longer has `{right}`"
    tests = ["--lib", "--test", "live"] if name.startswith("live") else ["--lib"]
    try:
        path.write_text(source.replace(right, wrong, 1))
        subprocess.run(["cargo", "test", "--no-run", *tests], check=True, capture_output=True)
        caught = subprocess.run(["timeout", "60", "cargo", "test", *tests], capture_output=True).returncode
    finally:
        path.write_text(source)
    survivors += not caught
    print("caught  " if caught else "SURVIVED", name, right, flush=True)
sys.exit(survivors > 0)
