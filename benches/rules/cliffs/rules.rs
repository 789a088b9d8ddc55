//! Seeded rules in any number. A smaller set is the start of a larger one.

use fastrand::Rng;

fn word(rng: &mut Rng) -> String {
    (0..rng.usize(6..=10)).map(|_| rng.lowercase()).collect()
}

fn generate(count: usize, rule: impl Fn(&mut Rng) -> String) -> Vec<String> {
    let rng = &mut Rng::with_seed(1);
    (0..count).map(|_| rule(rng)).collect()
}

pub fn gaps(count: usize) -> Vec<String> {
    generate(count, |rng| format!("{}.*{}", word(rng), word(rng)))
}

/// The first word of each of these rules, with no end of the line.
pub fn opening(gaps: &[String]) -> Vec<u8> {
    gaps.iter().flat_map(|rule| rule.split_once(".*").unwrap().0.bytes().chain([b' '])).collect()
}

pub fn simple(count: usize) -> Vec<String> {
    generate(count, |rng| word(rng) + "[0-9]{2,10}")
}

pub fn host_names(count: usize) -> Vec<String> {
    generate(count, |rng| {
        let prefix = rng.choice(["", "", "www.", "ads.", "cdn.", "track."]).unwrap();
        let domain = rng.choice(["com", "com", "net", "org", "io", "co.uk"]).unwrap();
        format!("{prefix}{}.{domain}", word(rng))
    })
}
