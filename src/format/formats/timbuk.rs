//! Timbuk's format for tree automata, as far as it describes words: every symbol has one child.

use std::io::{self, Write};
use std::iter::Peekable;

use crate::automaton::StateId;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::{escape, escape_symbol, unescape};
use crate::format::base::names::{self, NameSet};
use crate::format::base::text;
use crate::format::model::machine::Machine;
use crate::format::reading::draft::Draft;

const KEYWORDS: [&str; 5] = ["Ops", "Automaton", "States", "Final", "Transitions"];

/// The words and the marks `(`, `)`, `,` and `->` of a line.
fn tokens(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let ends_word = |&(at, c): &(usize, char)| {
            c.is_whitespace()
                || matches!(c, '(' | ')' | ',')
                || (c == '-' && line[at..].starts_with("->"))
        };
        let length = match line.char_indices().find(ends_word) {
            Some((0, '-')) => 2,
            Some((at, _)) => at.max(1),
            None => line.len(),
        };
        let token;
        (token, line) = line.split_at(length);
        (length > 0).then_some(token)
    })
}

pub(in crate::format) fn looks_like(text: &str) -> bool {
    let mut lines = text::significant(text).map(|(_, line)| line.trim());
    lines.next().is_some_and(|first| tokens(first).next() == Some("Ops"))
        && lines.take(100).any(|line| line.starts_with("Automaton "))
}

struct Parser<'a, I: Iterator<Item = (usize, &'a str)>> {
    tokens: Peekable<I>,
    line: usize,
    draft: Draft,
}

pub(in crate::format) fn read(text: &str, notes: &mut Notes) -> Parsed<Draft> {
    let tokens = text::significant(text).flat_map(|(n, line)| tokens(line).map(move |t| (n, t)));
    let mut parser =
        Parser { tokens: tokens.peekable(), line: 1, draft: Draft::new(Kind::Acceptor) };
    parser.draft.may_lack_start = true;
    parser.file(notes).map_err(|fault| fault.at(parser.line))?;
    Ok(parser.draft)
}

fn tree_automaton(symbol: &str) -> Fault {
    let cause = format!("{} has several children", Shown(symbol));
    Fault::unsupported(format!("this is a tree automaton, not one on words: {cause}"))
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Parser<'a, I> {
    fn next_if(&mut self, test: impl Fn(&str) -> bool) -> Option<&'a str> {
        let (line, token) = self.tokens.next_if(|(_, token)| test(token))?;
        self.line = line;
        Some(token)
    }

    fn skip(&mut self, wanted: &str) -> bool {
        self.next_if(|token| token == wanted).is_some()
    }

    fn expected(&mut self, what: &str) -> Fault {
        let found = self.next_if(|_| true).map(|token| Shown(token).to_string());
        let found = found.as_deref().unwrap_or("the end of the file");
        Fault::syntax(format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.skip(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    fn name(&mut self) -> Option<&'a str> {
        self.next_if(|token| !matches!(token, "(" | ")" | "," | "->") && !KEYWORDS.contains(&token))
    }

    /// The next state, without the arity that some tools give it.
    fn state(&mut self) -> Parsed<Option<StateId>> {
        let name = self.name().map(|name| name.strip_suffix(":0").unwrap_or(name));
        name.map(|name| self.draft.state(&unescape(name))).transpose()
    }

    fn file(&mut self, notes: &mut Notes) -> Parsed<()> {
        self.expect("Ops")?;
        while let Some(declaration) = self.name() {
            if let Some(symbol) = declaration.strip_suffix(":1").filter(|name| !name.is_empty()) {
                self.draft.symbol(&unescape(symbol), None)?;
            }
        }
        self.expect("Automaton")?;
        while self.name().is_some() {}
        self.expect("States")?;
        while self.state()?.is_some() {}
        self.expect("Final")?;
        self.expect("States")?;
        while let Some(state) = self.state()? {
            self.draft.set_final(state, true);
        }
        self.expect("Transitions")?;
        let mut leaf = None;
        while self.tokens.peek().is_some() {
            let symbol =
                self.name().ok_or_else(|| self.expected("a rule such as `a(q0) -> q1`"))?;
            let (from, to) = self.rule(symbol)?;
            if let Some(from) = from {
                let symbol = self.draft.symbol(&unescape(symbol), None)?;
                self.draft.edge(from, Some(symbol), to)?;
                continue;
            }
            if self.draft.find_state(symbol).is_some() {
                let assumed = "is also a state, but this rule is read as marking an initial state";
                notes.warn(self.line, format_args!("{} {assumed}", Shown(symbol)));
            } else if *leaf.get_or_insert(symbol) != symbol {
                let assumed = "several symbols have no child; all of them mark initial states";
                notes.warn(self.line, format_args!("{assumed}"));
            }
            self.draft.add_start(to);
        }
        Ok(())
    }

    /// The child, if there is one, and the target.
    fn rule(&mut self, symbol: &str) -> Parsed<(Option<StateId>, StateId)> {
        let mut from = None;
        if self.skip("(") {
            from = self.state()?;
            if self.skip(",") {
                return Err(tree_automaton(symbol));
            }
            self.expect(")")?;
        }
        self.expect("->")?;
        Ok((from, self.state()?.ok_or_else(|| self.expected("a state"))?))
    }
}

fn is_special(name: &str, at: usize, c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '(' | ')' | ',' | ':')
        || (c == '-' && name[at..].starts_with("->"))
        || (at == 0 && (matches!(c, '#' | '/') || KEYWORDS.contains(&name)))
}

pub(in crate::format) fn write(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let dfa = machine.dfa();
    let states = machine.distinct_names(names::as_identifier);
    let states: names::Names =
        states.iter().map(|name| escape(name, |at, c| is_special(name, at, c))).collect();
    let symbols = machine.per_symbol(|symbol| {
        let name = machine.symbol_input(symbol);
        escape_symbol(name, |at, c| is_special(name, at, c)).into_owned()
    });
    let mut taken = NameSet::default();
    let like_leaf = states.iter().chain(symbols.iter().map(String::as_str));
    like_leaf.filter(|name| name.starts_with('x')).for_each(|name| _ = taken.intern(name));
    let leaf = taken.add_distinct("x");
    let leaf = &taken.names()[leaf];

    write!(out, "Ops")?;
    for symbol in machine.listed_symbols() {
        write!(out, " {}:1", symbols[symbol.value() as usize])?;
    }
    write!(out, " {leaf}:0\n\nAutomaton A\nStates")?;
    states.iter().try_for_each(|name| write!(out, " {name}"))?;
    write!(out, "\nFinal States")?;
    for state in dfa.states().filter(|&state| dfa.output(state).is_final()) {
        write!(out, " {}", &states[state.index()])?;
    }
    writeln!(out, "\nTransitions")?;
    if let Some(start) = dfa.start() {
        writeln!(out, "{leaf} -> {}", &states[start.index()])?;
    }
    for (state, from) in dfa.states().zip(states.iter()) {
        for (symbol, to) in dfa.transitions(state) {
            writeln!(
                out,
                "{}({from}) -> {}",
                symbols[symbol.value() as usize],
                &states[to.index()]
            )?;
        }
    }
    Ok(())
}
