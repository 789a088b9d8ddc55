//! A guess at how often bytes occur. It steers the choice of triggers, and never changes a match.

use super::ByteSet;

/// The chance of a byte, given that the bytes before it in a rule's literal were there. That is well
/// above its share of a text, as literals are mostly words, and words are what texts are made of.
fn of_byte(byte: u8) -> f32 {
    match byte {
        b' ' => 0.15,
        b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' => 0.14,
        b'j' | b'q' | b'z' | b'x' | b'k' | b'w' | b'v' | b'y' => 0.04,
        b'a'..=b'z' | 0 => 0.08,
        b'0'..=b'9' | b'.' | b',' | b'_' | b'/' | b'(' | b')' | b'\n' => 0.04,
        b'!'..=b'~' | b'\t' | b'\r' => 0.025,
        0x80..=0xBF => 0.06,
        0xC2..=0xEF => 0.3,
        _ => 0.01,
    }
}

/// The chance of any byte of a set. A class is not part of a word, so each further member adds less.
pub(super) fn of_set(set: &ByteSet) -> f32 {
    let (sum, most) =
        set.iter().map(of_byte).fold((0.0, 0.0f32), |(sum, most), one| (sum + one, most.max(one)));
    (most + (sum - most) / 4.0).min(1.0)
}

/// The chance of a set right after itself. Blanks, digits and padding come in runs.
pub(super) fn of_set_again(set: &ByteSet) -> f32 {
    let is_letter = set.spellings() == 1 && set.iter().all(|byte| byte.is_ascii_alphabetic());
    let of_a_run = match set.contains(b' ') {
        true => 0.9,
        false if is_letter => 0.0,
        false => 0.5,
    };
    of_set(set).max(of_a_run)
}

/// The chance of a member of a class with no ASCII ones. A rule that has it is meant for a text in
/// its script, where a large class takes nearly every character.
pub(super) fn of_script(members: usize) -> f32 {
    (0.03 * members as f32).min(0.6)
}

/// The chance of one of the characters outside ASCII that a class like `\d` or `\w` brings along.
pub(super) fn of_characters(members: usize) -> f32 {
    (1e-7 * members as f32).min(0.05)
}
