//! What a graph means as an automaton.

use hashbrown::{HashMap, HashSet};

use super::graph::{Edge, Graph, LabelId};
use super::{STAMP, VERSION, markup, parser, probability};
use crate::automaton::{StateId, Symbol};
use crate::format::base::error::{Fault, Notes, Parsed, Shown};
use crate::format::base::kind::Kind;
use crate::format::base::label::means_epsilon;
use crate::format::base::limits;
use crate::format::base::names::NameSet;
use crate::format::reading::choice;
use crate::format::reading::draft::Draft;
use crate::format::reading::options::{ReadOptions, WithoutFinals};

/// How edge labels give inputs and outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum EdgeStyle {
    Plain,
    /// `input/output`, cut at the first of this separator.
    Pairs(&'static str),
    /// `<input | input<br/>output>`
    Stacked,
}

/// How node labels give names and outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NodeStyle {
    Name,
    /// `name|output` or `name / output`
    NameAndOutput(char),
    Output,
}

/// A graph without the nodes and edges that only mark a start or steer the drawing.
struct Drawing {
    graph: Graph,
    states: Vec<usize>,
    starts: Vec<usize>,
    edges: Vec<Edge>,
    /// The kind that our own stamp gives.
    stamp: Option<Kind>,
}

pub(in crate::format) fn read(
    text: &str,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Parsed<Draft> {
    let drawing = Drawing::new(parser::parse(text)?)?;
    drawing.check_edges(notes)?;
    let edge_style = drawing.edge_style(notes);
    let node_style = drawing.node_style(edge_style, options, notes);
    let mut draft = Draft::new(drawing.stamp.unwrap_or(match (edge_style, node_style) {
        (EdgeStyle::Plain, NodeStyle::Name) => Kind::Acceptor,
        (EdgeStyle::Plain, _) => Kind::Moore,
        _ if drawing.has_finals() => Kind::Transducer,
        _ => Kind::Mealy,
    }));
    draft.may_be_moore =
        drawing.stamp.is_none() && !drawing.graph.has_look_for_finals && !drawing.edges.is_empty();
    let states = drawing.add_states(&mut draft, node_style)?;
    drawing.starts.iter().for_each(|&node| draft.add_start(states[node]));
    let by_id = options.start.as_ref().and_then(|id| drawing.graph.ids.find(id));
    draft.start_by_id = by_id.and_then(|node| states[node].some());

    let mut symbols = vec![Vec::new(); drawing.graph.label_count()];
    draft.transition_limit = limits::transitions_in(text);
    for edge in &drawing.edges {
        let (Some(label), line) = (edge.label, edge.line as usize) else { continue };
        let on = &mut symbols[label.index()];
        if on.is_empty() {
            let mut speller =
                Speller { draft: &mut draft, drawing: &drawing, options, notes, line };
            *on = speller.symbols(label, edge_style).map_err(|fault| fault.at(line))?;
        }
        let (from, to) = (states[edge.from as usize], states[edge.to as usize]);
        on.iter().try_for_each(|&on| draft.edge(from, on, to)).map_err(|fault| fault.at(line))?;
    }
    drop(drawing);
    Ok(draft)
}

fn stamped_kind(comment: &str) -> Parsed<Option<Kind>> {
    match comment.strip_prefix(STAMP).and_then(|rest| rest.split_once(' ')) {
        Some((VERSION, kind)) => Ok(Kind::from_keyword(kind).filter(|&kind| kind != Kind::Rules)),
        Some((version, _)) if version.parse::<u32>().is_ok() => Err(Fault::unsupported(format!(
            "this graph was written by a newer nerode (DOT version {version})"
        ))),
        _ => Ok(None),
    }
}

impl Drawing {
    fn new(mut graph: Graph) -> Parsed<Self> {
        let mut edges = std::mem::take(&mut graph.edges);
        let is_blank =
            |label: Option<LabelId>| label.is_none_or(|l| graph.label(l).trim().is_empty());
        // A start marker is a node that no edge enters and that reads nothing.
        let mut could_mark = vec![true; graph.nodes.len()];
        let mut points = vec![false; graph.nodes.len()];
        for edge in edges.iter().filter(|edge| !edge.is_invisible) {
            let says_start = |label| graph.label(label).eq_ignore_ascii_case("start");
            let look = &graph.nodes[edge.from as usize];
            let is_caption = edge.label.is_some_and(says_start) && look.is_bare();
            could_mark[edge.to as usize] = false;
            could_mark[edge.from as usize] &=
                look.is_invisible() || is_caption || is_blank(edge.label);
            points[edge.from as usize] = true;
        }
        let is_marker = |node: usize| {
            let (look, id) = (&graph.nodes[node], graph.id(node));
            let is_hidden = look.is_invisible() || (look.is_bare() && !look.is_root());
            let is_nameless = id.trim().is_empty() || look.label.is_some() && is_blank(look.label);
            let says_start =
                ["start", "init", "initial"].iter().any(|s| s.eq_ignore_ascii_case(id));
            let looks_it = is_hidden || (points[node] && (is_nameless || says_start));
            id.starts_with("__start") || (could_mark[node] && looks_it && !look.is_final())
        };
        let markers: Vec<_> = (0..graph.nodes.len()).map(is_marker).collect();
        let states: Vec<_> = (0..markers.len()).filter(|&node| !markers[node]).collect();
        let mut starts: Vec<_> =
            states.iter().copied().filter(|&n| graph.nodes[n].is_root()).collect();
        for edge in &edges {
            match (markers[edge.from as usize], markers[edge.to as usize]) {
                (true, false) if !edge.is_invisible => starts.push(edge.to as usize),
                (_, true) if !edge.is_invisible => {
                    let marker = Shown(graph.id(edge.to as usize));
                    let cause = format!("an edge enters the start marker {marker}");
                    return Err(Fault::syntax(cause).at(edge.line as usize));
                }
                _ => {}
            }
        }
        edges.retain(|edge| !edge.is_invisible && !markers[edge.from as usize]);
        Ok(Self { stamp: stamped_kind(&graph.comment)?, graph, states, starts, edges })
    }

    fn has_finals(&self) -> bool {
        self.states.iter().any(|&node| self.graph.nodes[node].is_final())
    }

    /// The distinct edge labels, each with its first line.
    fn edge_labels(&self) -> impl Iterator<Item = (usize, &str)> {
        let mut seen = vec![false; self.graph.label_count()];
        let labelled = self.edges.iter().filter_map(|edge| Some((edge.line as usize, edge.label?)));
        let firsts = labelled.filter(move |(_, l)| !std::mem::replace(&mut seen[l.index()], true));
        firsts.map(|(line, label)| (line, self.graph.label(label)))
    }

    fn check_edges(&self, notes: &mut Notes) -> Parsed<()> {
        let unlabelled = self.edges.iter().find(|edge| edge.label.is_none());
        let blank = || self.edge_labels().find(|(_, label)| markup::lines(label).is_empty());
        if let Some(line) = unlabelled.map(|edge| edge.line as usize).or_else(|| Some(blank()?.0)) {
            let cause = "this edge has no label, so the graph is not an automaton; an edge that \
                         reads nothing is labelled ε";
            return Err(Fault::unsupported(cause).at(line));
        }
        let mut seen = HashSet::new();
        let mut edges = self.edges.iter().take_while(|_| self.graph.is_strict);
        if let Some(edge) = edges.find(|edge| !seen.insert((edge.from, edge.to))) {
            let assumed = "a strict graph draws parallel edges as one, but all are read";
            notes.warn(edge.line as usize, format_args!("{assumed}"));
        }
        if self.stamp.is_some() {
            return Ok(());
        }
        if self.states.is_empty() {
            notes.warn(None, format_args!("the graph has no states"));
        }
        probability::refuse_markov(&self.graph, &self.edges)
    }

    fn edge_style(&self, notes: &mut Notes) -> EdgeStyle {
        match self.stamp {
            Some(Kind::Mealy | Kind::Transducer) => return EdgeStyle::Pairs("/"),
            None if !self.edges.is_empty() => {}
            _ => return EdgeStyle::Plain,
        }
        let is_pair = |line: &str| line.split_once('/').is_some_and(|(input, _)| !input.is_empty());
        let all = |test: &dyn Fn(&[&str]) -> bool| {
            self.edge_labels().all(|(_, label)| test(&markup::lines(label)))
        };
        if all(&|lines| lines.iter().all(|line| line.contains(" / "))) {
            EdgeStyle::Pairs(" / ")
        } else if all(&|lines| lines.iter().all(|line| is_pair(line))) {
            EdgeStyle::Pairs("/")
        } else if self.graph.has_html_edges && !self.has_finals() && all(&|lines| lines.len() == 2)
        {
            EdgeStyle::Stacked
        } else {
            if let Some((line, label)) = self.edge_labels().find(|(_, label)| is_pair(label)) {
                let reason = "since not every edge has an output";
                notes.warn(line, format_args!("{} is read as one symbol, {reason}", Shown(label)));
            }
            EdgeStyle::Plain
        }
    }

    /// A label that is made from the node's id says nothing new.
    fn node_labels(&self) -> Vec<Option<LabelId>> {
        let mut says_something = HashMap::new();
        let mut telling = |label: &LabelId| {
            *says_something.entry(*label).or_insert_with(|| {
                let text = self.graph.label(*label);
                !text.trim().is_empty() && !text.split("\\\\").any(|piece| piece.contains("\\N"))
            })
        };
        self.states.iter().map(|&node| self.graph.nodes[node].label.filter(&mut telling)).collect()
    }

    fn node_style(
        &self,
        edge_style: EdgeStyle,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> NodeStyle {
        match self.stamp {
            Some(Kind::Moore) => return NodeStyle::NameAndOutput('|'),
            Some(_) => return NodeStyle::Name,
            None => {}
        }
        let labels: Option<HashSet<_>> = self.node_labels().into_iter().collect();
        let Some(labels) = labels.filter(|labels| !labels.is_empty()) else {
            return NodeStyle::Name;
        };
        let in_all = |&c: &char| labels.iter().all(|&label| self.graph.label(label).contains(c));
        let separator = ['|', '/'].into_iter().find(in_all);
        if edge_style != EdgeStyle::Plain || self.has_finals() {
            if separator.is_some() {
                let reason = "since states are final or edges have outputs";
                notes.warn(None, format_args!("node labels are read as names only, {reason}"));
            }
            NodeStyle::Name
        } else if let Some(separator) = separator {
            NodeStyle::NameAndOutput(separator)
        } else if labels.len() < self.states.len()
            && options.without_finals.is_none_or(|meaning| meaning == WithoutFinals::Outputs)
        {
            let reason = "no state is final and node labels repeat";
            notes.warn(None, format_args!("{reason}; assuming they are a Moore machine's outputs"));
            NodeStyle::Output
        } else {
            NodeStyle::Name
        }
    }

    /// Returns each node's state.
    fn add_states(&self, draft: &mut Draft, style: NodeStyle) -> Parsed<Vec<StateId>> {
        let labels = self.node_labels();
        let parts = |label: LabelId| {
            let label = self.graph.label(label).trim();
            let record = label.strip_prefix('{').and_then(|inner| inner.strip_suffix('}'));
            match style {
                NodeStyle::Name => (Some(label), None),
                NodeStyle::Output => (None, Some(label)),
                NodeStyle::NameAndOutput(c) => record.unwrap_or(label).split_once(c).unzip(),
            }
        };
        // Labels name the states if they tell them apart. Otherwise the ids do.
        let mut names = NameSet::default();
        let by_label = self.states.iter().zip(&labels).enumerate().all(|(at, (&node, label))| {
            let name =
                label.and_then(|label| parts(label).0).map(|name| markup::decode(name.trim()));
            names.intern(name.as_deref().unwrap_or(self.graph.id(node))) == at
        });

        let mut states = vec![StateId::NONE; self.graph.nodes.len()];
        let mut first_with = HashMap::new();
        for (at, (&node, label)) in self.states.iter().zip(labels).enumerate() {
            let state =
                draft.state(if by_label { &names.names()[at] } else { self.graph.id(node) })?;
            states[node] = state;
            draft.set_final(state, self.graph.nodes[node].is_final());
            let Some(label) = label.filter(|_| style != NodeStyle::Name) else { continue };
            let first = *first_with.entry(label).or_insert(state);
            if first != state {
                draft.copy_output(first, state);
            } else if let Some(output) = parts(label).1 {
                draft.set_moore_output(state, &markup::decode(output.trim()))?;
            }
        }
        Ok(states)
    }
}

/// Turns one edge label into symbols.
struct Speller<'a> {
    draft: &'a mut Draft,
    drawing: &'a Drawing,
    options: &'a ReadOptions,
    notes: &'a mut Notes,
    line: usize,
}

impl Speller<'_> {
    fn symbols(&mut self, label: LabelId, style: EdgeStyle) -> Parsed<Vec<Option<Symbol>>> {
        let label = self.drawing.graph.label(label);
        let lines = markup::lines(label);
        if let (EdgeStyle::Stacked, [inputs, output]) = (style, &lines[..]) {
            return inputs.split(" | ").map(|input| self.pair(input, output)).collect();
        }
        if lines.len() > 1 {
            let label = Shown(label);
            self.notes.warn(self.line, format_args!("each line of {label} is read as an edge"));
        }
        let mut symbols = Vec::new();
        for line in lines {
            let EdgeStyle::Pairs(separator) = style else {
                for name in choice::split(line, self.line, self.options, self.notes) {
                    symbols.push(self.plain(name)?);
                }
                continue;
            };
            // Both `a/0, b/1` and `a,b/0` are lists, but `a/x,y` has one output.
            let is_list = choice::parts(line)
                .is_some_and(|parts| parts.iter().all(|p| p.contains(separator)));
            let pairs = match is_list {
                true => choice::split(line, self.line, self.options, self.notes),
                false => vec![line],
            };
            for pair in pairs {
                let lacks_output = || Fault::syntax(format!("label {} has no output", Shown(pair)));
                let (inputs, output) = pair.split_once(separator).ok_or_else(lacks_output)?;
                for input in choice::split(inputs, self.line, self.options, self.notes) {
                    symbols.push(self.pair(input, output)?);
                }
            }
        }
        Ok(symbols)
    }

    /// The decoded text, and the text to look for epsilon in: we write a real `ε` as an entity.
    fn decode(&self, text: &str) -> (String, String) {
        let name = markup::decode(text.trim());
        let shown =
            if self.drawing.stamp.is_some() { text.trim().to_owned() } else { name.clone() };
        (name, shown)
    }

    fn plain(&mut self, text: &str) -> Parsed<Option<Symbol>> {
        let (name, shown) = self.decode(text);
        if !means_epsilon(&shown) {
            return self.draft.symbol(&name, None).map(Some);
        }
        if shown != "ε" {
            self.notes.warn(self.line, format_args!("{} is read as epsilon", Shown(&shown)));
        }
        Ok(None)
    }

    fn pair(&mut self, input: &str, output: &str) -> Parsed<Option<Symbol>> {
        let [input, output] = [input, output].map(|side| match self.decode(side) {
            (_, shown) if shown == "ε" => String::new(),
            (name, _) => name,
        });
        self.draft.pair(&input, &output)
    }
}
