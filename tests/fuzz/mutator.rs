//! Damages sample files at random and hands them to a check.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

const DEFAULT_ITERATIONS: u64 = 3000;
const MAX_LENGTH: usize = 4096;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

/// Runs `check` on the samples and on mutants of them, into which `tokens` get spliced. It panics
/// on a fault, and returns whether the input was accepted. Accepted inputs are mutated further.
pub fn fuzz(samples: &[&[u8]], tokens: &[&[u8]], check: impl Fn(&[u8]) -> bool) {
    let mut rng = Rng::with_seed(setting("NERODE_FUZZ_SEED", 0));
    let mut pool: Vec<_> = samples.iter().map(|sample| sample.to_vec()).collect();
    for sample in samples {
        assert!(check(sample), "a sample is refused: {}", sample.escape_ascii());
    }
    pool.extend(pool.clone().into_iter().cycle().take(4 * samples.len()));
    for iteration in 0..setting("NERODE_FUZZ_ITERATIONS", DEFAULT_ITERATIONS) {
        let parent = rng.usize(..pool.len());
        let mut input = pool[parent].clone();
        for _ in 0..rng.usize(1..4) {
            let donor = &pool[rng.usize(..pool.len())];
            mutate(&mut input, donor, tokens, &mut rng);
        }
        let Ok(is_accepted) = catch_unwind(AssertUnwindSafe(|| check(&input))) else {
            panic!("iteration {iteration} failed on b\"{}\"", input.escape_ascii());
        };
        // The samples themselves stay, so that the pool cannot wither.
        if is_accepted {
            let slot = rng.usize(samples.len()..pool.len());
            pool[slot] = input;
        }
    }
}

fn mutate(input: &mut Vec<u8>, donor: &[u8], tokens: &[&[u8]], rng: &mut Rng) {
    let span = |bytes: &[u8], rng: &mut Rng| {
        let (start, longest) = (rng.usize(..=bytes.len()), 1 << rng.u8(..7));
        start..bytes.len().min(start + rng.usize(..=longest))
    };
    let place = span(input, rng);
    let before = place.start..place.start;
    let (replaced, new) = match rng.u8(..16) {
        0 => (place.start..input.len(), Vec::new()),
        1 | 2 => (place, Vec::new()),
        3 => (before, input[place].repeat(rng.usize(1..20))),
        4 | 5 => (before, donor[span(donor, rng)].to_vec()),
        6 => (before, vec![rng.u8(..)]),
        7 => (place.clone(), vec![*rng.choice(&[0, 1, 0x7F, 0xFF]).unwrap(); place.len()]),
        8..=10 => {
            if let Some(byte) = input.get_mut(place.start) {
                *byte ^= 1 << rng.u8(..8);
            }
            return;
        }
        choice => {
            let token = rng.choice(tokens).copied().unwrap_or_default();
            (if choice == 11 { place } else { before }, token.to_vec())
        }
    };
    input.splice(replaced, new);
    input.truncate(MAX_LENGTH);
}
