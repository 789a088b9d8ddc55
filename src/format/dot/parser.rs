//! The grammar of DOT. Only the attributes that bear on an automaton are kept.

use super::lexer::{Lexer, Token};
use super::markup;
use crate::format::error::{Fault, Parsed};
use crate::format::limits;
use crate::format::names::NameSet;

const REPEATED_BYTES: usize = 100_000_000;

/// A place in [`Graph::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LabelId(u32);

impl LabelId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Shape {
    #[default]
    Outlined,
    Double,
    /// A point, or text with no outline.
    Bare,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Direction {
    #[default]
    Forward,
    Back,
    Both,
}

/// The attributes of a node or an edge.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Look {
    pub(super) label: Option<LabelId>,
    pub(super) shape: Shape,
    pub(super) has_two_outlines: bool,
    pub(super) is_invisible: bool,
    pub(super) is_root: bool,
    direction: Direction,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) label: Option<LabelId>,
    pub(super) is_invisible: bool,
    pub(super) line: u32,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub(super) ids: NameSet,
    pub(super) nodes: Vec<Look>,
    pub(super) edges: Vec<Edge>,
    /// With their escapes, and HTML rewritten to the same form.
    labels: NameSet,
    pub(super) comment: String,
    pub(super) has_html_edges: bool,
    pub(super) is_strict: bool,
}

impl Graph {
    pub(super) fn label(&self, label: LabelId) -> &str {
        &self.labels.names()[label.index()]
    }

    pub(super) fn label_count(&self) -> usize {
        self.labels.names().len()
    }

    pub(super) fn id(&self, node: usize) -> &str {
        &self.ids.names()[node]
    }
}

/// What `node [...]` and `edge [...]` have set in a subgraph.
#[derive(Clone, Copy, Default)]
struct Scope {
    node: Look,
    edge: Look,
    depth: usize,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    line: usize,
    graph: Graph,
    /// The nodes named so far in the current top-level statement.
    named: Vec<u32>,
    /// The attribute list last read.
    attributes: Vec<(Token<'a>, Token<'a>)>,
    edge_limit: usize,
    repeated_bytes: usize,
}

pub(super) fn parse(text: &str) -> Parsed<Graph> {
    let mut lexer = Lexer::new(text);
    let (line, token) = lexer.next()?;
    let (graph, named, attributes, repeated_bytes) = Default::default();
    let edge_limit = limits::transitions_in(text);
    let mut parser =
        Parser { lexer, token, line, graph, named, attributes, edge_limit, repeated_bytes };
    parser.file().map_err(|fault| fault.at(parser.line))?;
    Ok(parser.graph)
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Parsed<Token<'a>> {
        let next;
        (self.line, next) = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn skip(&mut self, mark: char) -> Parsed<bool> {
        Ok(self.token == Token::Mark(mark) && self.advance().map(|_| true)?)
    }

    fn skip_keyword(&mut self, keyword: &str) -> Parsed<bool> {
        Ok(self.token.is_keyword(keyword) && self.advance().map(|_| true)?)
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(Fault::syntax(format!("expected {what}, found {}", self.token.describe())))
    }

    fn text(&mut self, what: &str) -> Parsed<Token<'a>> {
        if self.token.text().is_some() { self.advance() } else { self.expected(what) }
    }

    fn file(&mut self) -> Parsed<()> {
        self.graph.is_strict = self.skip_keyword("strict")?;
        if self.token.is_keyword("graph") {
            return Err(Fault::unsupported("this graph is undirected; an automaton is a digraph"));
        }
        if !self.skip_keyword("digraph")? {
            return self.expected("`digraph`");
        }
        self.body(Scope::default())?;
        self.skip(';')?;
        match self.token {
            Token::End => Ok(()),
            _ => self.expected("the end of the file, after one graph"),
        }
    }

    /// An optional name, and statements in braces.
    fn body(&mut self, mut scope: Scope) -> Parsed<()> {
        limits::check(scope.depth, limits::NESTING, "levels of nesting")?;
        if self.token.text().is_some() {
            self.advance()?;
        }
        if !self.skip('{')? {
            return self.expected("`{`");
        }
        while !self.skip('}')? {
            if !self.skip(';')? {
                self.statement(&mut scope)?;
            }
            if scope.depth == 0 {
                self.named.clear();
            }
        }
        Ok(())
    }

    fn statement(&mut self, scope: &mut Scope) -> Parsed<()> {
        if self.skip_keyword("node")? {
            self.attribute_lists()?;
            scope.node = self.restyled(scope.node)?;
        } else if self.skip_keyword("edge")? {
            self.attribute_lists()?;
            scope.edge = self.restyled(scope.edge)?;
        } else if self.skip_keyword("graph")? {
            self.attribute_lists()?;
            for (key, value) in std::mem::take(&mut self.attributes) {
                self.set_on_graph(&key, &value, scope);
            }
        } else if self.opens_subgraph() {
            let line = self.line;
            let first = self.subgraph(scope)?;
            self.edges(first, line, scope)?;
        } else {
            let (line, name) = (self.line, self.text("a statement or `}`")?);
            if self.skip('=')? {
                let value = self.text("a value")?;
                self.set_on_graph(&name, &value, scope);
                return Ok(());
            }
            let first = self.nodes(name, scope)?;
            if self.token == Token::Arrow {
                return self.edges(first, line, scope);
            }
            self.attribute_lists()?;
            // Each node of a list reads the attributes again.
            let length = |(_, value): &(_, Token<'_>)| 1 + value.text().map_or(0, str::len);
            let again = (first.len() - 1).saturating_mul(self.attributes.iter().map(length).sum());
            self.repeated_bytes = self.repeated_bytes.saturating_add(again);
            limits::check(self.repeated_bytes, REPEATED_BYTES, "bytes of shared attributes")?;
            for node in first {
                self.graph.nodes[node as usize] = self.restyled(self.graph.nodes[node as usize])?;
            }
        }
        Ok(())
    }

    fn set_on_graph(&mut self, key: &Token<'_>, value: &Token<'_>, scope: &Scope) {
        if scope.depth == 0 && key.text() == Some("comment") {
            self.graph.comment = value.text().unwrap_or_default().to_owned();
        }
    }

    fn opens_subgraph(&self) -> bool {
        self.token == Token::Mark('{') || self.token.is_keyword("subgraph")
    }

    /// Returns the nodes that it names.
    fn subgraph(&mut self, scope: &Scope) -> Parsed<Vec<u32>> {
        self.skip_keyword("subgraph")?;
        let before = self.named.len();
        self.body(Scope { depth: scope.depth + 1, ..*scope })?;
        let mut members = self.named.split_off(before);
        members.sort_unstable();
        members.dedup();
        self.named.extend(&members);
        Ok(members)
    }

    /// One node, or several with commas between them. Ports only steer the drawing.
    fn nodes(&mut self, mut name: Token<'a>, scope: &Scope) -> Parsed<Vec<u32>> {
        let mut nodes = Vec::new();
        loop {
            let node = self.graph.ids.intern(name.text().unwrap_or_default());
            if node == self.graph.nodes.len() {
                limits::check(node, limits::STATES, "states")?;
                self.graph.nodes.push(scope.node);
            }
            nodes.push(node as u32);
            while self.skip(':')? {
                self.text("a port")?;
            }
            if !self.skip(',')? {
                self.named.extend(&nodes);
                return Ok(nodes);
            }
            name = self.text("a node")?;
        }
    }

    /// The rest of `a -> b -> c [...]`.
    fn edges(&mut self, first: Vec<u32>, line: usize, scope: &Scope) -> Parsed<()> {
        let mut ends = vec![first];
        while self.token == Token::Arrow {
            self.advance()?;
            ends.push(match self.opens_subgraph() {
                true => self.subgraph(scope)?,
                false => self.text("a node").and_then(|name| self.nodes(name, scope))?,
            });
        }
        self.attribute_lists()?;
        let Look { label, is_invisible, direction, .. } = self.restyled(scope.edge)?;
        self.graph.has_html_edges |= self.attributes.iter().any(|a| matches!(a.1, Token::Html(_)));
        let edge = |from, to| Edge { from, to, label, is_invisible, line: line as u32 };
        for [tails, heads] in ends.array_windows() {
            let count =
                tails.len().saturating_mul(heads.len()).saturating_add(self.graph.edges.len());
            limits::check(count, self.edge_limit, "transitions").map_err(|fault| fault.at(line))?;
            for (&tail, &head) in tails.iter().flat_map(|t| heads.iter().map(move |h| (t, h))) {
                self.graph.edges.extend((direction != Direction::Back).then(|| edge(tail, head)));
                self.graph
                    .edges
                    .extend((direction != Direction::Forward).then(|| edge(head, tail)));
            }
        }
        Ok(())
    }

    fn attribute_lists(&mut self) -> Parsed<()> {
        self.attributes.clear();
        while self.skip('[')? {
            while !self.skip(']')? {
                let key = self.text("an attribute or `]`")?;
                let value =
                    if self.skip('=')? { self.text("a value")? } else { Token::Word("true") };
                self.attributes.push((key, value));
                let _ = self.skip(',')? || self.skip(';')?;
            }
        }
        Ok(())
    }

    /// The look after the attribute list last read.
    fn restyled(&mut self, mut look: Look) -> Parsed<Look> {
        for (key, value) in &self.attributes {
            let text = value.text().unwrap_or_default();
            let is_any =
                |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text.trim()));
            match key.text().unwrap_or_default() {
                "label" => {
                    limits::check(text.len(), limits::NAME_BYTES, "bytes in a name")?;
                    let at = match value {
                        Token::Html(html) => self.graph.labels.intern(&markup::from_html(html)),
                        _ => self.graph.labels.intern(text),
                    };
                    look.label = Some(LabelId(at as u32));
                }
                "shape" if is_any(&["doublecircle", "doubleoctagon"]) => look.shape = Shape::Double,
                "shape" if is_any(&["none", "point", "plain", "plaintext"]) => {
                    look.shape = Shape::Bare
                }
                "shape" => look.shape = Shape::Outlined,
                "peripheries" => look.has_two_outlines = text.parse().is_ok_and(|n: u32| n >= 2),
                "style" => look.is_invisible = text.contains("invis"),
                "root" | "initial" => look.is_root = is_any(&["true", "yes", "1"]),
                "dir" if is_any(&["back"]) => look.direction = Direction::Back,
                "dir" if is_any(&["both"]) => look.direction = Direction::Both,
                "dir" => look.direction = Direction::Forward,
                _ => {}
            }
        }
        Ok(look)
    }
}
