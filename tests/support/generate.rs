//! Seeded rules and texts.

use fastrand::Rng;

const AMINO_ACIDS: &[u8] = b"ACDEFGHIKLMNPQRSTVWY";

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Words made of syllables and endings, so that they share prefixes and suffixes as real ones do.
pub fn words(rng: &mut Rng, count: usize) -> Vec<String> {
    let mut words = Vec::new();
    while words.len() < count {
        let syllable = |_| [pick(rng, b"bcdfghklmnprstvw") as char, pick(rng, b"aeiou") as char];
        let stem: String = (0..4).flat_map(syllable).collect();
        let endings = ["", "s", "ed", "ing", "ation", "ness"].into_iter().filter(|_| rng.bool());
        words.extend(endings.map(|ending| format!("{stem}{ending}")));
    }
    words.truncate(count);
    words
}

/// Lines of words, of which one in `rarity` is from `wanted`.
pub fn prose(rng: &mut Rng, wanted: &[String], rarity: usize, len: usize) -> Vec<u8> {
    let others = words(rng, 500);
    let mut text = Vec::new();
    while text.len() < len {
        let from = if rng.usize(..rarity) == 0 { wanted } else { &others };
        text.extend(from[rng.usize(..from.len())].bytes());
        text.push(if rng.u8(..10) == 0 { b'\n' } else { b' ' });
    }
    text
}

/// Short patterns with classes and gaps, such as `[ST].{2,5}[DE]K`.
pub fn motifs(rng: &mut Rng, count: usize) -> Vec<String> {
    let residues = |rng: &mut Rng| {
        format!(
            "[{}]",
            String::from_utf8_lossy(&{
                let len = rng.usize(1..=3);
                protein(rng, len)
            })
        )
    };
    let motif = |_| {
        let mut motif = residues(rng);
        for part in 0..rng.usize(2..=4) {
            if part == 0 || rng.bool() {
                let least = rng.usize(1..=3);
                motif += &format!(".{{{least},{}}}", least + rng.usize(1..=3));
            }
            motif += &residues(rng);
        }
        motif
    };
    (0..count).map(motif).collect()
}

pub fn protein(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| pick(rng, AMINO_ACIDS)).collect()
}

/// A pattern that may use any operator, over the letters of [`text`].
pub fn pattern(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: &[&str] = &[
        "a",
        "b",
        "c",
        "ab",
        "ba",
        "é",
        " ",
        r"\n",
        r"\r",
        ".",
        "(?s:.)",
        "[ab]",
        r"\w",
        r"\W",
        r"\s",
        "[^a]",
        "(?i:A)",
        "(?u:[éя])",
        "",
    ];
    const LOOKS: &[&str] = &[
        "^",
        "$",
        "(?m:^)",
        "(?m:$)",
        "(?mR:^)",
        "(?mR:$)",
        r"\b",
        r"\B",
        r"\b{start}",
        r"\b{end}",
        r"\b{start-half}",
        r"\b{end-half}",
    ];
    const REPEATS: &[&str] = &["*", "+", "?", "*?", "{2}", "{0,3}", "{1,4}", "{2,}", "{3,9}"];
    match if depth == 0 { rng.u8(..5) } else { rng.u8(..16) } {
        0..4 => pick(rng, ATOMS).into(),
        4 => pick(rng, LOOKS).into(),
        5..10 => (0..rng.usize(2..5)).map(|_| pattern(rng, depth - 1)).collect(),
        10..12 => format!("(?:{}|{})", pattern(rng, depth - 1), pattern(rng, depth - 1)),
        _ => format!("({}){}", pattern(rng, depth - 1), pick(rng, REPEATS)),
    }
}

pub fn text(rng: &mut Rng, characters: usize) -> Vec<u8> {
    let letters = ['a', 'a', 'a', 'b', 'b', 'c', 'A', ' ', '\n', '\r', 'é', 'я', '€', '😀', '\0'];
    (0..characters).map(|_| pick(rng, &letters)).collect::<String>().into()
}
