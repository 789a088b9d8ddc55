//! What is written in a state and on an edge.

use std::collections::BTreeMap;

use super::text::Text;
use crate::automaton::{StateId, Symbol};
use crate::format::base::label::{named_byte, named_char};
use crate::format::model::machine::Machine;

const EDGE_WIDTH: usize = 30;
const EDGE_LINES: usize = 20;
const STATE_LINES: usize = 4;

impl Machine {
    /// A set of symbols in short, for people to read: `0-9`, `a-f`, `_`. A set of nearly all
    /// bytes starts with `not`. Of a pair, only the input is given.
    ///
    /// ```
    /// use nerode::{Dfa, Symbol, format::Machine};
    ///
    /// let machine = Machine::from_bytes(Dfa::from_pattern("x")?)?;
    /// assert_eq!(machine.abbreviate(&b"\n0123x".map(Symbol::from)), [r"\n", "0-3", "x"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn abbreviate(&self, symbols: &[Symbol]) -> Vec<String> {
        let (mut bytes, mut characters, mut words) = (Vec::new(), Vec::new(), Vec::new());
        for name in symbols.iter().map(|&symbol| self.symbol_input(symbol)) {
            match (named_byte(name), named_char(name)) {
                (Some(byte), _) => bytes.push(char::from(byte)),
                (_, Some(character)) => characters.push(character),
                _ if name.is_empty() => words.push("ε".to_owned()),
                _ if name.contains(',') || name.trim() != name => words.push(format!("'{name}'")),
                _ => words.push(name.to_owned()),
            }
        }
        let mut items = ranges(&mut bytes, byte_text);
        if bytes.len() > 128 {
            let mut others: Vec<_> = ('\0'..='\u{FF}').filter(|c| !bytes.contains(c)).collect();
            let others = ranges(&mut others, byte_text);
            match &others[..] {
                [] => items = vec!["any byte".to_owned()],
                [first, rest @ ..] if others.len() < items.len() => {
                    items = [&[format!("not {first}")], rest].concat();
                }
                _ => {}
            }
        }
        [items, ranges(&mut characters, String::from), words].concat()
    }
}

fn ranges(characters: &mut [char], text: fn(char) -> String) -> Vec<String> {
    characters.sort_unstable();
    let mut items = Vec::new();
    for run in characters.chunk_by(|&a, &b| u32::from(a) + 1 == u32::from(b)) {
        let end = |character| if character == '-' { "'-'".to_owned() } else { text(character) };
        // `a, b, c` reads better than `a-c`.
        match run.len() > 3 || (run.len() == 3 && !run[0].is_ascii_graphic()) {
            true => items.push(format!("{}-{}", end(run[0]), end(run[run.len() - 1]))),
            false => items.extend(run.iter().copied().map(text)),
        }
    }
    items
}

fn byte_text(byte: char) -> String {
    match byte {
        ' ' | ',' => format!("'{byte}'"),
        '!'..='~' => byte.into(),
        '\t' | '\n' | '\r' => byte.escape_default().collect(),
        _ => format!(r"\x{:02X}", u32::from(byte)),
    }
}

/// Inputs with the same output share a line: `a, b / x`.
pub(super) fn edge(machine: &Machine, symbols: &[Symbol]) -> Text {
    let mut by_output = BTreeMap::<_, Vec<_>>::new();
    for &symbol in symbols {
        by_output.entry(machine.symbol_output(symbol)).or_default().push(symbol);
    }
    let mut by_output = Vec::from_iter(by_output);
    by_output.sort_by_key(|(_, symbols)| symbols[0]);
    let (mut text, mut left) = (Text::default(), symbols.len());
    for (output, symbols) in by_output {
        if text.lines() >= EDGE_LINES && left > 1 {
            return text.above(Text::list(&[format!("+{left} more")], EDGE_WIDTH, 1));
        }
        let inputs = Text::list(&machine.abbreviate(&symbols), EDGE_WIDTH, EDGE_LINES);
        let output = output.map(|name| format!("/ {}", if name.is_empty() { "ε" } else { name }));
        text = text.above(inputs.then(Text::list(output.as_slice(), EDGE_WIDTH, 1), EDGE_WIDTH));
        left -= symbols.len();
    }
    text
}

/// The names that the state holds, and under them its output or its rules.
pub(super) fn state(machine: &Machine, state: StateId) -> Text {
    let mut names: Vec<_> = machine.held_names(state).map(str::to_owned).collect();
    if names.is_empty() {
        names.push(machine.state_name(state).into_owned());
    }
    let outputs: Vec<_> = match machine.state_output(state) {
        Some(output) => vec![format!("/ {output}")],
        None => machine.dfa().output(state).rules().map(|rule| format!("#{rule}")).collect(),
    };
    // Lines of this width make a block that fits an ellipse.
    let cells: usize = names.iter().map(|name| name.chars().count() + 2).sum();
    let width = (3 * cells).isqrt().clamp(8, 24);
    Text::list(&names, width, STATE_LINES).above(Text::list(&outputs, width, STATE_LINES))
}
