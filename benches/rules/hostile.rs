//! Texts that are built to keep the pieces busy.

use std::time::Duration;

use fastrand::Rng;
use nerode::Matcher;

use crate::on_bytes;
use crate::report::add_row;
use crate::scan::{Scanner, Way};
use crate::settled::Settled;
use crate::support::{Sheet, figure, wanted};
use crate::turns::in_turns;

const LEN: usize = 8 << 20;

pub fn run() -> Sheet {
    let mut sheet = Sheet::new(
        "Hostile text, in ms",
        "500 rules | Text | 2 MiB | 8 MiB | 8 MiB with no budget | Ratio",
    );
    if !wanted("hostile/") {
        return sheet;
    }
    let scan = |matcher: Matcher, text: &[u8]| matcher.scan(text, Way::LARGE_CHUNKS, None);
    let rng = &mut Rng::with_seed(1);
    let mut mixture = |parts: &[&str]| {
        let parts = std::iter::repeat_with(|| parts[rng.usize(..parts.len())]);
        Vec::from_iter(parts.flat_map(str::bytes).take(LEN))
    };
    let cases = [
        ("QQQ[A-Z]+<N>.*=N", "Q repeated", mixture(&["Q"])),
        (r"QQQ[^\n]{2N}<N>", "Q repeated", mixture(&["Q"])),
        ("QZ.{0,1N}ZQ.*QQ[0-9]<N>", "QZ and ZQ at random", mixture(&["QZ", "ZQ"])),
        (
            "KEY[ =]*[a-z]{1N}.*<N>",
            "KEY= among letters",
            mixture(&["KEY=", "some text ", "and more "]),
        ),
    ];
    for (template, text_name, text) in cases {
        // `N` is the rule's number, of which a count takes the last two digits.
        let rule = |number: usize| {
            template
                .replace("N}", &format!("{:02}}}", number % 100))
                .replace('N', &number.to_string())
        };
        let rules = Vec::from_iter((0..500).map(rule));
        let pieces = Settled::new(on_bytes(), &rules);
        assert!(pieces.progress.pieces() > 0, "{template}");
        let scans = in_turns(3, 3, |contender| match contender {
            0 => scan(pieces.copy(), &text[..LEN / 4]),
            1 => scan(pieces.copy(), &text),
            _ => scan(on_bytes().budget(Duration::ZERO).patterns(&rules).unwrap(), &text),
        });
        let (short, long, lazy) = (scans[0], scans[1], scans[2]);
        assert_eq!(long.matches, lazy.matches, "{template}");
        let figures =
            [short.millis, long.millis, lazy.millis, long.millis / lazy.millis].map(figure);
        add_row(
            &mut sheet,
            &format!("`{template}`"),
            [text_name.to_owned()].into_iter().chain(figures),
        );
    }
    sheet
}
