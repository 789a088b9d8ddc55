#!/usr/bin/env python3
"""Plants one fault at a time and expects a test to fail. Arguments pick faults by their path."""
import pathlib
import subprocess
import sys

# A file in src/, some of its text, and what replaces that.
FAULTS: list[tuple[str, str, str]] = [
    ("minimize/merge/equal_rows.rs", "|| signature == graph.signature(other)", "|| true"),
    ("minimize/merge/all_pairs.rs", "sample.chain((0..graph.len()).rev())", "sample.chain((2..graph.len()).rev())"),
    ("minimize/refine/row_differences.rs", "(term.base, term.weight) = (state, 0);", "term.base = state;"),
    ("minimize/refine/row_differences.rs", "minus: earlier[at]", "minus: state"),
    ("minimize/refine/splitters.rs", "_ = worklist.swap_remove(0)", "worklist.truncate(1)"),
    ("automaton/reach.rs", "differences(targets, last_row)", "differences(targets, last_row).take(1)"),
    ("automaton/reach.rs", "if visited < graph.len()", "if visited + 1 < graph.len()"),
    ("automaton/trim.rs", " || meter.all(graph.len(), is_silent).await", " || is_silent(0) && false"),
    ("minimize/merge/assumptions.rs", "*parent = proven.find(state)", "_ = (parent, proven, state)"),
    ("minimize/merge/equal_rows.rs", "MOST_COMPARISONS => is_exact = false", "MOST_COMPARISONS => {}"),
    ("minimize/state/partition.rs", "while block.0 >= self.blocks", "while block.0 > self.blocks"),
    ("scan/loops/lanes.rs", "if trace[at] == state {", "if trace[at] == state || at % 512 == 3 {"),
    ("scan/lazy/bit_parallel.rs", " && to % WORD != 0", ""),
    ("scan/table/dense/shuffle.rs", "_mm_shuffle_epi8(second, first)", "_mm_shuffle_epi8(first, second)"),
    ("scan/loops/lanes.rs", "(1..FEW_LANES).fold(0,", "(2..FEW_LANES).fold(0,"),
    ("scan/lazy/cache.rs", "starts[0] = id;", ""),
    ("live/stream/raw.rs", "Some(rule) <= self.reported", "Some(rule) < self.reported"),
    ("live/stream/sink.rs", "buffer.dedup();", ""),
    ("live/stream/cursor.rs", "gone.leave_pieces();", "gone.items.clear();"),
    ("scan/pieces/cursor.rs", "self.gaps.add_members(&mut items);", ""),
    ("scan/pieces/run/triggers.rs", "self.leave_history()?;", ""),
    ("scan/pieces/run/triggers.rs", "saturating_sub(WINDOW - 1)", "saturating_sub(WINDOW - 4)"),
    ("scan/pieces/run/gaps.rs", "self.buffers.still_open.push(span);", ""),
    ("live/worker/shrink.rs", "knowledge.has_trimmed_dead_states()", "false"),
    ("determinize/antichain/construction.rs", "if refuted.is_empty() {", "if refuted.len() < 2 {"),
    ("determinize/antichain/register.rs", "is_within(subsets.get(id), set)", "is_within(&subsets.get(id)[1..], set)"),
    ("determinize/routes/tiny.rs", "    sources.clear();", ""),
    ("scan/table/compact/table.rs", "Row(2 * state.0 + row.0 % 2)", "Row(2 * state.0 + row.0 % 1)"),
    ("determinize/subsets/batch.rs", "self.sources.fill(EMPTY);", ""),
    ("determinize/routes/stage.rs", "nfa.outputs.len() <= 2", "nfa.outputs.len() > 0"),
]

survivors = 0
for name, right, wrong in FAULTS:
    if not all(word in name for word in sys.argv[1:]):
        continue
    path = pathlib.Path(__file__).parent.parent / "src" / name
    source = path.read_text()
    assert right in source, f"{name} no longer has `{right}`"
    tests = ["--lib", "--test", "live"] if name.startswith(("live", "scan/pieces")) else ["--lib"]
    try:
        path.write_text(source.replace(right, wrong, 1))
        subprocess.run(["cargo", "test", "--no-run", *tests], check=True, capture_output=True)
        command = ["timeout", "60", "cargo", "test", *tests]
        caught = subprocess.run(command, check=False, capture_output=True).returncode
    finally:
        path.write_text(source)
    survivors += not caught
    print("caught  " if caught else "SURVIVED", name, right, flush=True)
sys.exit(survivors > 0)
