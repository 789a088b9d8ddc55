//! The `@DFA` and `@NFA` sections of FAdo.
//!
//! The first line lists the final states, then after `*` the initial ones, then after `$` the
//! alphabet. Each other line is `source symbol target`, or a state alone.

use hashbrown::HashMap;

use crate::automaton::{StateId, Symbol};
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::text;
use crate::format::reading::draft::Draft;

const EPSILON: &str = "@epsilon";

/// The sections of FAdo that hold no finite automaton over plain symbols.
const OTHER_SECTIONS: [(&str, &str); 5] = [
    ("@Transducer", "a transducer"),
    ("@SST", "a transducer over sets of symbols"),
    ("@SSFA", "an automaton over sets of symbols"),
    ("@PEG", "a grammar"),
    ("@TDPL", "a grammar"),
];

/// Mata has a bare `@NFA` too, but it is followed by keys that start with `%`.
pub(in crate::format) fn looks_like(text: &str) -> bool {
    let mut lines = text::significant(text).map(|(_, line)| line.trim_start());
    match lines.next().and_then(|header| fields(header).next()) {
        Some("@DFA" | "@NFA") => !lines.any(|line| line.starts_with('%')),
        section => OTHER_SECTIONS.iter().any(|other| Some(other.0) == section),
    }
}

/// The fields of a line, with their quotes. `*` and `$` need no space around them, and `#` starts a
/// comment.
fn fields(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let word = &line[..line.find(char::is_whitespace).unwrap_or(line.len())];
        let length = match word.chars().next()? {
            '#' => return None,
            '*' | '$' => 1,
            '"' => word.rfind('"').filter(|&end| end > 0).map_or(word.len(), |end| end + 1),
            _ => word.find(['#', '*', '$']).unwrap_or(word.len()),
        };
        let field;
        (field, line) = line.split_at(length);
        Some(field)
    })
}

fn name(field: &str) -> Parsed<&str> {
    let quoted = field.strip_prefix('"').map(|rest| rest.strip_suffix('"').unwrap_or_default());
    match quoted {
        Some("") => Err(Fault::syntax(format!(
            "expected a name with no space between the quotes, found {}",
            Shown(field)
        ))),
        Some(name) => Ok(name),
        None if field.starts_with(['@', '%']) => {
            Err(Fault::syntax(format!("expected a name, found {}", Shown(field))))
        }
        None => Ok(field),
    }
}

struct Section {
    draft: Draft,
    /// The targets so far, if the section says that it is a DFA.
    targets: Option<HashMap<(StateId, Symbol), StateId>>,
    first_source: Option<StateId>,
}

pub(in crate::format) fn read(text: &str, notes: &mut Notes) -> Parsed<Draft> {
    let mut lines = text::significant(text);
    let (header_line, header) = lines.next().unwrap_or((1, ""));
    let mut header = fields(header);
    let mut section = Section::new(header.next()).map_err(|fault| fault.at(header_line))?;
    for (number, line) in lines {
        section.add(line).map_err(|fault| fault.at(number))?;
    }
    let has_initials = section.add_header(header).map_err(|fault| fault.at(header_line))?;

    let Section { mut draft, first_source, .. } = section;
    draft.may_lack_start = has_initials;
    if let Some(start) = first_source.filter(|_| !has_initials) {
        if start.index() > 0 {
            let (start, first) = (Shown(draft.name(start)), Shown(draft.name(StateId::at(0))));
            let rule = "the source of the first transition, as in FAdo";
            notes.warn(None, format_args!("the start is {start}, {rule}, and not {first}"));
        }
        draft.add_start(start);
    }
    Ok(draft)
}

impl Section {
    fn new(keyword: Option<&str>) -> Parsed<Self> {
        let keyword = keyword.unwrap_or_default();
        if let Some((_, what)) = OTHER_SECTIONS.iter().find(|other| other.0 == keyword) {
            let cause = format!("FAdo's `{keyword}` is {what}; only `@DFA` and `@NFA` are read");
            return Err(Fault::unsupported(cause));
        } else if !matches!(keyword, "@DFA" | "@NFA") {
            let found = Shown(keyword);
            return Err(Fault::syntax(format!("expected `@DFA` or `@NFA`, found {found}")));
        }
        let targets = (keyword == "@DFA").then(HashMap::new);
        Ok(Self { draft: Draft::new(Kind::Acceptor), targets, first_source: None })
    }

    /// Returns whether the header has a list of initial states.
    fn add_header<'a>(&mut self, header: impl Iterator<Item = &'a str>) -> Parsed<bool> {
        let (mut in_initials, mut in_alphabet) = (false, false);
        for field in header {
            match field {
                "*" if self.targets.is_none() && !in_initials && !in_alphabet => in_initials = true,
                "$" if !in_alphabet => in_alphabet = true,
                "*" | "$" => {
                    let order = "final states, then `*` and initial states if it is an `@NFA`, \
                                 then `$` and symbols";
                    return Err(Fault::syntax(format!("`{field}` is misplaced; expected {order}")));
                }
                _ if in_alphabet => _ = self.draft.symbol(name(field)?, None)?,
                _ => match self.draft.state(name(field)?)? {
                    state if in_initials => self.draft.add_start(state),
                    state => self.draft.set_final(state, true),
                },
            }
        }
        Ok(in_initials)
    }

    fn add(&mut self, line: &str) -> Parsed<()> {
        let mut fields = fields(line);
        match [(); 4].map(|()| fields.next()) {
            [Some(first), ..] if first.starts_with('@') => Err(Fault::second_automaton()),
            [Some(state), None, ..] => self.draft.state(name(state)?).map(drop),
            [Some(from), Some(on), Some(to), None] => self.add_transition(from, on, to),
            _ => Err(Fault::not_a_transition(line)),
        }
    }

    fn add_transition(&mut self, source: &str, on: &str, target: &str) -> Parsed<()> {
        let (from, to) = (self.draft.state(name(source)?)?, self.draft.state(name(target)?)?);
        // FAdo drops the quotes first, so they do not make `@epsilon` a symbol.
        let is_epsilon = on.trim_matches('"') == EPSILON;
        let symbol = self.draft.plain(if is_epsilon { "" } else { name(on)? })?;
        self.first_source.get_or_insert(from);
        if let Some(targets) = &mut self.targets
            && symbol.is_none_or(|symbol| *targets.entry((from, symbol)).or_insert(to) != to)
        {
            let (source, on) = (Shown(source), Shown(on));
            let cause = format!("state {source} has a choice on {on}, so this is no `@DFA`");
            return Err(Fault::syntax(format!("{cause}; write `@NFA`")));
        }
        self.draft.edge(from, symbol, to)
    }
}
