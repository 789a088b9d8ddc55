//! The vector loops and their portable twins, against a test of every window at every offset.

use std::array::from_fn;

use fastrand::Rng;

use super::finder::Vectors;
use super::*;
use crate::cut::{ByteSet, SetId, WINDOW, Window};

#[test]
fn every_window_is_found_with_and_without_vectors() {
    let (mut expected, mut reported) = (0, 0);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let letters = b"abcAB 01\n\xC3\xA9";
        let letter = |rng: &mut Rng| letters[rng.usize(..letters.len())];
        let mut sets = vec![ByteSet::ALL];
        for _ in 0..20 {
            let members = Vec::from_iter((0..[1, 1, 1, 2, 6][rng.usize(..5)]).map(|_| letter(rng)));
            sets.push(ByteSet::of(|byte| members.contains(&byte)));
        }
        let (shortest, count) = (rng.usize(2..=WINDOW), [1, 5, 40, 600][rng.usize(..4)]);
        let window = |_| {
            let len = rng.usize(shortest..=WINDOW);
            Window(from_fn(|at| if at < len { SetId(rng.u16(1..=20)) } else { SetId::ANY }))
        };
        let windows = Vec::from_iter((0..count).map(window));
        let (start, len) = (rng.usize(1..40), [30, 300, PAGE][rng.usize(..3)] - rng.usize(..20));
        let mut text = Vec::from_iter((0..start + len + LOOKAHEAD).map(|_| letter(rng)));
        for _ in 0..len / 20 {
            let (at, Window(planted)) = (start + rng.usize(..len), windows[rng.usize(..count)]);
            for (byte, set) in text[at..].iter_mut().zip(planted) {
                *byte = rng.choice(Vec::from_iter(sets[usize::from(set.0)].iter())).unwrap();
            }
        }

        let begins = |at: usize, Window(window): &Window| {
            window
                .iter()
                .zip(&text[at..])
                .all(|(set, &byte)| sets[usize::from(set.0)].contains(byte))
        };
        for vectors in [Vectors::None, Vectors::Avx2, Vectors::Avx512] {
            let (prefilter, mut found) =
                (Prefilter::with_vectors(&windows, &sets, vectors), vec![]);
            let buffers = &mut PrefilterBuffers::default();
            prefilter.find((&text, start..start + len), buffers, &mut found);
            found.sort();
            for (at, number) in
                (start..start + len - 1).flat_map(|at| (0..count).map(move |n| (at, n)))
            {
                if begins(at, &windows[number]) {
                    let wanted = Found::new(at, number as u32);
                    assert!(found.binary_search(&wanted).is_ok(), "seed {seed} at {at}");
                    expected += 1;
                }
            }
            reported += found.len();
        }
    }
    assert!(expected > 10_000 && reported < 2 * expected, "{reported} for {expected}");
}
