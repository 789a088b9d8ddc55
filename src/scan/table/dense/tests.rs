//! Every fast loop against its plain twin.

use fastrand::Rng;

use super::table::Cells;
use super::*;
use crate::automaton::{Dfa, Output, StateId};
use crate::interrupt::{Meter, finish};
use crate::scan::loops::{Hints, Hit, Hits, Trace};
use crate::scan::table::Row;

/// `forgetful` automata agree soon whatever state they start in; the others never do.
fn random_dfa(rng: &mut Rng, states: usize, bytes: u8, forgetful: bool) -> Dfa {
    let mut builder = Dfa::builder();
    for state in 0..states {
        let output =
            if rng.u8(..9) == 0 && state > 0 { Output::accept() } else { Output::reject() };
        let from = builder.add_state(output);
        for byte in 0..=bytes {
            let to = match forgetful {
                true if byte > 2 && state < 2 => 0,
                true if byte > 5 => usize::from(byte) % states,
                true => rng.usize(..states),
                false => (state + usize::from(byte) * 7 + 1) % states,
            };
            builder.add_edge(from, byte, StateId::at(to));
        }
    }
    builder.build().unwrap()
}

fn table(dfa: &Dfa) -> Dense {
    finish(Dense::build(
        dfa,
        (dfa.states().collect(), dfa.states().collect()),
        false,
        &Meter::unlimited(),
    ))
}

/// The offsets that report, and the last state.
fn run(
    table: &Dense,
    input: &[u8],
    trace: &mut Trace,
    hits: &mut Hits,
    fast: bool,
) -> (Vec<Hit>, Row) {
    let (mut row, mut at, mut all, mut hints) = (table.start(), 0, Vec::new(), Hints::default());
    while at < input.len() {
        hits.clear();
        (row, at) = match fast {
            true => table.advance(row, (input, at), trace, (hits, &mut hints)),
            false => table.advance_plainly(row, (input, at), trace, hits),
        };
        all.extend(hits.as_slice());
    }
    (all, row)
}

#[test]
fn fast_loops_equal_the_plain_loop_at_every_length_and_alignment() {
    let (rng, trace, hits) = (&mut Rng::with_seed(1), &mut Trace::default(), &mut Hits::default());
    let mut kinds = std::collections::HashSet::new();
    for (states, bytes) in [
        (7, 255),
        (16, 255),
        (15, 9),
        (17, 9),
        (200, 9),
        (256, 255),
        (700, 9),
        (20_000, 9),
        (70_000, 9),
    ] {
        for forgetful in [true, false] {
            let dfa = random_dfa(rng, states, bytes, forgetful);
            let table = table(&dfa);
            let width = match table.cells {
                Cells::Narrow(_) => 1,
                Cells::Medium(_) => 2,
                Cells::Wide(_) => 4,
            };
            kinds.insert((width, table.stride.cells > 1, table.skip.is_some()));
            let rarity = [3, 300][rng.usize(..2)];
            let mut byte = |_| if rng.u32(..rarity) == 0 { rng.u8(..3) } else { rng.u8(..=bytes) };
            let input: Vec<_> = (0..20_000).map(&mut byte).collect();

            let lengths = (0..1100).chain(4090..4200).chain([8191, 8192, 8193, 19_000]);
            let slices =
                lengths.map(|len| (len % 64, len)).chain((0..64).map(|start| (start, 5000)));
            for input in slices.map(|(start, len)| &input[start..start + len]) {
                assert!(
                    run(&table, input, trace, hits, true) == run(&table, input, trace, hits, false),
                    "{states} states, {} bytes",
                    input.len()
                );
            }

            let (mut state, mut expected) = (dfa.start().unwrap(), Vec::new());
            for (offset, &byte) in (0..).zip(&input) {
                expected.extend(dfa.output(state).is_final().then_some(offset));
                state = dfa.next(state, byte).unwrap();
            }
            let (found, last) = run(&table, &input, trace, hits, false);
            assert!(
                found.iter().map(|hit| hit.offset).eq(expected) && table.original(last) == state
            );
        }
    }
    for width in [1, 2] {
        assert!(kinds.iter().any(|kind| (kind.0, kind.1) == (width, true)));
        assert!(kinds.iter().any(|kind| (kind.0, kind.1) == (width, false)));
    }
    assert!(kinds.iter().any(|kind| kind.0 == 4) && kinds.iter().any(|kind| kind.2));
}

#[test]
fn skimming_passes_no_report_wherever_it_lies() {
    let (trace, hits) = (&mut Trace::default(), &mut Hits::default());
    // The silent states keep a sum of the bytes, so a state that is lost changes the last one.
    let mut builder = Dfa::builder();
    for state in 0..12 {
        let from = builder.add_state(if state < 6 { Output::reject() } else { Output::accept() });
        for byte in 0..=u8::MAX {
            let count = (state + usize::from(byte % 4)) % 6;
            builder.add_edge(from, byte, StateId::at(count + 6 * usize::from(byte == b'!')));
        }
    }
    let (table, rng) = (table(&builder.build().unwrap()), &mut Rng::with_seed(1));
    for len in 1..330 {
        let quiet = Vec::from_iter((0..len).map(|_| rng.u8(b'a'..b'e')));
        if let Some(shuffle) = &table.shuffle {
            assert_eq!(shuffle.skim(0, &quiet).1, len - len % shuffle::SKIM_BATCH);
        }
        for at in 0..len {
            let mut input = quiet.clone();
            input[at] = b'!';
            let plain = run(&table, &input, trace, hits, false);
            assert_eq!(plain.0.len(), usize::from(at + 1 < len));
            assert_eq!(run(&table, &input, trace, hits, true), plain, "{at} of {len}");
        }
    }
}
