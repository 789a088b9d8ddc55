//! The counts of `*`, `+`, `?` and braces.

use super::cursor::Parsed;
use super::parser::Parser;

const MAX_REPEATS: u32 = 65_535;

impl Parser<'_> {
    /// Reads a quantifier, if one comes next. A brace that starts none is left as a literal.
    pub(super) fn quantifier(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        let (mut ahead, start) = (self.cursor, self.cursor.at);
        let counts = match ahead.next() {
            Some('*') => (0, None),
            Some('+') => (1, None),
            Some('?') => (0, Some(1)),
            Some('{') => {
                let min = ahead.number(10, usize::MAX);
                let max = if ahead.eat(",") { ahead.number(10, usize::MAX) } else { min };
                match min.filter(|_| ahead.eat("}")) {
                    Some(min) => (min, max),
                    None => return self.literal_brace().map(|()| None),
                }
            }
            _ => return Ok(None),
        };
        self.cursor = ahead;
        if counts.0.max(counts.1.unwrap_or(0)) > MAX_REPEATS {
            self.cursor.refuse(start, format!("PCRE repeats at most {MAX_REPEATS} times"))
        } else if counts.1.is_some_and(|max| max < counts.0) {
            self.cursor.refuse(start, "the counts of this quantifier are out of order")
        } else {
            Ok(Some(counts))
        }
    }

    /// Refuses `{,3}` and `{1, 3}`, which PCRE2 reads as text up to 10.42 and as counts after it.
    fn literal_brace(&self) -> Parsed<()> {
        let (mut ahead, inside) = (self.cursor, &self.cursor.rest()[1..]);
        let len = inside.iter().take_while(|byte| b"0123456789, \t".contains(byte)).count();
        let counts: Vec<_> = inside[..len].split(|&b| b == b',').map(<[u8]>::trim_ascii).collect();
        let are_counts = inside.get(len) == Some(&b'}')
            && counts.len() <= 2
            && counts.iter().any(|count| !count.is_empty())
            && counts.iter().all(|count| count.iter().all(u8::is_ascii_digit));
        if !are_counts || self.options.is_pcre1 {
            return Ok(());
        }
        ahead.at += len + 2;
        let cause = "versions of PCRE differ on a quantifier with spaces or with no minimum; \
                     write `{0,3}` for counts, or `\\{` for a brace";
        ahead.refuse(self.cursor.at, cause)
    }
}
