//! Counts, names and words as people read them.

use nerode::format::{Kind, Machine};
use nerode::{StateId, Symbol};

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A name from a file, made safe for a terminal and kept on one line.
pub fn printable(name: &str) -> String {
    let show = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    name.chars().map(show).collect()
}

/// The bytes of a word, if the machine reads text.
pub fn word_bytes(machine: &Machine, word: &[Symbol]) -> Option<Vec<u8>> {
    machine.is_bytes().then(|| word.iter().map(|symbol| symbol.value() as u8).collect())
}

/// Text in quotes if each symbol is a byte or a character, and otherwise a list of names.
fn word_text(machine: &Machine, word: &[Symbol]) -> String {
    if word.is_empty() {
        return "the empty word".to_owned();
    }
    let names: Vec<_> = word.iter().map(|&symbol| machine.symbol_name(symbol)).collect();
    let spelled = names.iter().all(|name| name.chars().count() == 1).then(|| names.concat());
    let Some(bytes) = word_bytes(machine, word).or(spelled.map(String::into_bytes)) else {
        let quote = |name: &str| match name.contains(char::is_whitespace) {
            true => format!("{name:?}"),
            false => printable(name),
        };
        return format!("[{}]", names.iter().map(|name| quote(name)).collect::<Vec<_>>().join(" "));
    };
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        let quoted = format!("{:?}", chunk.valid());
        text += &quoted[1..quoted.len() - 1];
        text.extend(chunk.invalid().iter().map(|byte| format!(r"\x{byte:02X}")));
    }
    format!("\"{text}\"")
}

/// One of two machines or states that are compared. Both must number their symbols alike.
pub struct Side<'a> {
    pub name: String,
    pub machine: &'a Machine,
    pub start: Option<StateId>,
}

impl Side<'_> {
    fn after(&self, word: &[Symbol]) -> Option<StateId> {
        word.iter().try_fold(self.start?, |state, &symbol| self.machine.dfa().next(state, symbol))
    }

    pub fn accepts(&self, word: &[Symbol]) -> bool {
        self.after(word).is_some_and(|state| self.machine.dfa().output(state).is_final())
    }

    /// What this side does with the word, to follow its name in a sentence.
    fn verdict(&self, word: &[Symbol]) -> String {
        let machine = self.machine;
        let answers: Vec<_> = match (machine.kind(), word) {
            (Kind::Mealy, [before @ .., last]) => {
                let edges =
                    self.after(before).into_iter().flat_map(|s| machine.dfa().transitions(s));
                let input = machine.symbol_input(*last);
                let edges = edges.filter(|edge| machine.symbol_input(edge.0) == input);
                edges.map(|edge| machine.symbol_name(edge.0).into_owned()).collect()
            }
            (Kind::Moore, _) => Vec::from_iter(
                self.after(word).and_then(|s| machine.state_output(s)).map(Into::into),
            ),
            _ => {
                let rules =
                    self.after(word).into_iter().flat_map(|s| machine.dfa().output(s).rules());
                rules.map(|rule| rule.to_string()).collect()
            }
        };
        let list = printable(&answers.join(", "));
        match (machine.kind(), answers.is_empty()) {
            (Kind::Mealy, false) => format!("takes the last step as {list}"),
            (Kind::Moore, false) => format!("outputs {list}"),
            (Kind::Mealy | Kind::Moore, true) => "has no edge for it".to_owned(),
            (_, false) => format!("accepts it with the rule ids {list}"),
            _ if self.accepts(word) => "accepts it".to_owned(),
            _ => "rejects it".to_owned(),
        }
    }
}

/// The word, and then a line for what each side does with it.
pub fn difference(sides: &[Side<'_>; 2], word: &[Symbol]) -> String {
    let lines = sides.each_ref().map(|side| format!("  {} {}\n", side.name, side.verdict(word)));
    format!("{}\n{}", word_text(sides[0].machine, word), lines.concat())
}
