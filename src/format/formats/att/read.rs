//! Reading AT&T text. What a column or a label means depends on the whole file.

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::columns::Layout;
use super::{GREEK_EPSILON, has_epsilon_as_letter, is_epsilon_name, is_number, is_zero, unescape};
use crate::automaton::StateId;
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::{Label, without_hfst_escapes};
use crate::format::base::names::NameSet;
use crate::format::base::{limits, text};
use crate::format::model::spelling::Spelling;
use crate::format::model::symbol_table::SymbolTable;
use crate::format::reading::draft::Draft;
use crate::format::reading::options::ReadOptions;

/// OpenFst's own limit.
const MAX_STATE_NUMBER: u32 = i32::MAX as u32;

/// The file with its states still numbers and its labels still as written.
#[derive(Default)]
struct Listing {
    start: Option<u32>,
    /// Source, target, and a place in `pairs`.
    arcs: Vec<(u32, u32, u32)>,
    finals: Vec<(u32, bool)>,
    labels: NameSet,
    first_lines: Vec<usize>,
    pairs: Vec<(usize, usize)>,
    pair_numbers: HashMap<(usize, usize), u32>,
}

pub(in crate::format) fn read(
    text: &str,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Parsed<Draft> {
    let mut listing = Listing::default();
    let layout = Layout::of(text, notes);
    for (number, line) in text::significant(text) {
        let added = listing.add(number, layout.fields(line).get(), layout.fourth_is_weight);
        added.map_err(|fault| fault.at(number))?;
    }
    let (names, spelling) = listing.label_names(text, options.symbols.as_ref(), notes)?;
    let is_acceptor = listing.pairs.iter().all(|&(input, output)| names[input] == names[output]);
    if listing.may_have_whole_weights(text, layout) {
        let assumed =
            "the fourth column holds only numbers; assuming they are outputs, not weights";
        notes.warn(None, format_args!("{assumed}"));
    }
    let mut draft = Draft::new(if is_acceptor { Kind::Acceptor } else { Kind::Transducer });
    let mut symbols = Vec::new();
    for &(input, output) in &listing.pairs {
        let (reads, writes) = (&*names[input], &*names[output]);
        let symbol = if is_acceptor { draft.plain(reads) } else { draft.pair(reads, writes) };
        symbols.push(symbol.map_err(|fault| fault.at(listing.first_lines[input]))?);
    }

    let numbers = listing.state_numbers();
    for number in &numbers {
        draft.state(&number.to_string())?;
    }
    let state = |number: u32| match numbers.get(number as usize) {
        Some(&same) if same == number => StateId::new(number),
        _ => StateId::at(numbers.partition_point(|&other| other < number)),
    };
    listing.start.inspect(|&start| draft.add_start(state(start)));
    for &(number, is_final) in &listing.finals {
        draft.set_final(state(number), is_final);
    }
    for (from, to, pair) in std::mem::take(&mut listing.arcs) {
        draft.edge(state(from), symbols[pair as usize], state(to))?;
    }
    draft.spelling = spelling;
    Ok(draft)
}

fn state_number(field: &str) -> Parsed<u32> {
    if !is_number(field) {
        return Err(match field {
            "--" => Fault::second_automaton(),
            _ => Fault::syntax(format!("expected a state number, found {}", Shown(field))),
        });
    }
    field.parse().ok().filter(|&number| number <= MAX_STATE_NUMBER).ok_or_else(|| {
        Fault::limit(format!(
            "state number {} is over the limit of {MAX_STATE_NUMBER}",
            Shown(field)
        ))
    })
}

/// Whether the weight is the neutral 0, and not the `Infinity` that stands for absence.
fn is_present(weight: Option<&&str>) -> Parsed<bool> {
    let Some(weight) = weight else { return Ok(true) };
    match weight.parse::<f64>() {
        Ok(0.0) => Ok(true),
        Ok(f64::INFINITY) => Ok(false),
        Ok(_) => Err(Fault::unsupported(format!(
            "this is a weighted automaton (weight {}); only the weights 0 and Infinity are read. \
             `fstmap --map_type=rmweight` removes the others",
            Shown(weight)
        ))),
        Err(_) => Err(Fault::syntax(format!("expected a weight, found {}", Shown(weight)))),
    }
}

impl Listing {
    fn add(&mut self, line: usize, fields: &[&str], fourth_is_weight: bool) -> Parsed<()> {
        let Some(first) = fields.first() else { return Ok(()) };
        let from = state_number(first)?;
        self.start.get_or_insert(from);
        let (input, output, weight) = match fields.len() {
            1 | 2 => {
                self.finals.push((from, is_present(fields.get(1))?));
                return limits::check(self.finals.len(), limits::STATES, "states");
            }
            3 | 4 if fourth_is_weight => (fields[2], fields[2], fields.get(3)),
            4 | 5 if !fourth_is_weight => (fields[2], fields[3], fields.get(4)),
            6 => return Err(Fault::syntax("an arc has at most five columns")),
            count => {
                let cause = format!("this arc has {count} columns, unlike those before it");
                return Err(Fault::syntax(cause));
            }
        };
        let to = state_number(fields[1])?;
        if is_present(weight)? {
            let reads = self.labels.intern(input);
            let pair = (reads, if output == input { reads } else { self.labels.intern(output) });
            self.first_lines.resize(self.labels.names().len(), line);
            let number = *self.pair_numbers.entry(pair).or_insert_with(|| {
                self.pairs.push(pair);
                self.pairs.len() as u32 - 1
            });
            self.arcs.push((from, to, number));
        }
        limits::check(self.pairs.len(), limits::SYMBOLS, "symbols")?;
        limits::check(self.arcs.len(), limits::TRANSITIONS, "transitions")
    }

    /// Whether names are paired with numbers, and no fifth column settles what those are.
    fn may_have_whole_weights(&self, text: &str, layout: Layout) -> bool {
        let is_numeric = |label: usize| is_number(&self.labels.names()[label]);
        self.pairs.iter().all(|pair| is_numeric(pair.1))
            && !self.pairs.iter().all(|pair| is_numeric(pair.0))
            && text::significant(text).all(|(_, line)| layout.fields(line).get().len() < 5)
    }

    /// The numbers that occur, in order. Memory does not depend on how large they are.
    fn state_numbers(&self) -> Vec<u32> {
        let ends = self.arcs.iter().flat_map(|arc| [arc.0, arc.1]);
        let all = ends.chain(self.finals.iter().map(|entry| entry.0)).chain(self.start);
        let bound = all.clone().max().map_or(0, |most| most as usize + 1);
        if bound > 8 * (self.arcs.len() + self.finals.len()) {
            let mut numbers: Vec<_> = all.collect();
            numbers.sort_unstable();
            numbers.dedup();
            return numbers;
        }
        let mut occurs = vec![false; bound];
        all.for_each(|number| occurs[number as usize] = true);
        (0..bound as u32).filter(|&number| occurs[number as usize]).collect()
    }

    /// What each label names, with the empty name for epsilon.
    fn label_names<'a>(
        &'a self,
        text: &str,
        table: Option<&'a SymbolTable>,
        notes: &mut Notes,
    ) -> Parsed<(Vec<Cow<'a, str>>, Spelling)> {
        let labels = self.labels.names().iter();
        // A file with empty labels has no need of 0 for epsilon.
        let is_numeric = labels.clone().all(is_number);
        let by_number =
            is_numeric && table.is_some_and(|t| labels.clone().any(|l| t.number(l).is_none()));
        let has_named_epsilon = labels.clone().any(|l| l.is_empty() || is_epsilon_name(l));
        // Only lttoolbox ends an arc with a tab after its weight.
        let has_letter = has_named_epsilon
            || (has_epsilon_as_letter(labels.clone()) && !text.contains(".000000\t\n"));
        let mut spelling = Spelling { table: table.cloned(), ..Spelling::default() };
        let mut names = Vec::new();
        for (label, &line) in labels.zip(&self.first_lines) {
            let (written, is_epsilon) = match table {
                _ if label.is_empty() => ("@0@", true),
                Some(table) => look_up(table, label, by_number).map_err(|fault| fault.at(line))?,
                None if label == GREEK_EPSILON => (label, !has_letter),
                None => (label, is_epsilon_name(label) || (is_numeric && is_zero(label))),
            };
            if table.is_none() && is_zero(label) && !has_named_epsilon {
                let assumed = match is_numeric {
                    true => "all labels are numbers, so 0 is read as epsilon",
                    false => "some labels are not numbers, so 0 is read as a symbol",
                };
                notes.warn(line, format_args!("{assumed} (a table given with --symbols decides)"));
            }
            if table.is_none() && label == GREEK_EPSILON && !has_named_epsilon {
                let assumed = match is_epsilon {
                    true => "`ε` is read as epsilon, as in lttoolbox",
                    false => "there are other Greek letters, so `ε` is read as one",
                };
                notes.warn(line, format_args!("{assumed} (a table given with --symbols decides)"));
            }
            if is_epsilon {
                spelling.epsilon.get_or_insert(written.into());
                names.push("");
                continue;
            }
            spelling.bare_zero |= is_zero(written);
            names.push(written);
        }
        let mut decoded = decode(&names);
        let mut as_written = HashMap::new();
        // With a table, the labels are written back as the table has them.
        for (name, &written) in decoded.iter_mut().zip(&names).filter(|_| table.is_none()) {
            let plain = without_hfst_escapes(written);
            if plain != written || written.contains(' ') {
                *name = plain;
                as_written.entry(Label::new(name, None).input).or_insert(written.into());
            }
        }
        spelling.as_written = Arc::new(as_written);
        Ok((decoded, spelling))
    }
}

/// The labels without our own escapes. A file that has both a name and its escape means two symbols,
/// so it holds no escapes.
fn decode<'a>(labels: &[&'a str]) -> Vec<Cow<'a, str>> {
    let decoded: Vec<_> = labels.iter().map(|&label| unescape(label)).collect();
    let distinct = |names: &mut dyn Iterator<Item = &str>| names.collect::<HashSet<_>>().len();
    let has_escapes = decoded.iter().zip(labels).any(|(decoded, label)| decoded != label)
        && distinct(&mut decoded.iter().map(|name| &**name))
            == distinct(&mut labels.iter().copied());
    if has_escapes { decoded } else { labels.iter().map(|&label| label.into()).collect() }
}

/// The label's name in the table, and whether it is epsilon.
fn look_up<'a>(table: &'a SymbolTable, label: &'a str, by_number: bool) -> Parsed<(&'a str, bool)> {
    let number = if by_number { label.parse().ok() } else { table.number(label) };
    match (number, number.and_then(|number| table.name(number))) {
        (Some(number), Some(name)) => Ok((name, number == 0)),
        (Some(0), None) => Ok(("<eps>", true)),
        _ if is_epsilon_name(label) || label == GREEK_EPSILON => Ok((label, true)),
        _ => Err(Fault::syntax(format!("label {} is not in the symbol table", Shown(label)))),
    }
}
