//! The grammar of DOT. Only the attributes that bear on an automaton are kept.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::graph::{Direction, Edge, Graph, LabelId, Look, Shape};
use super::lexer::{Lexer, Token};
use super::markup;
use crate::format::base::error::{Fault, Parsed};
use crate::format::base::limits;
use crate::format::base::names::NameSet;

/// What `node [...]` and `edge [...]` have set.
#[derive(Clone, Copy, Default)]
struct Defaults {
    node: Look,
    edge: Look,
}

/// A subgraph keeps its nodes and its own defaults, since its name opens it again in its parent.
#[derive(Default)]
struct Subgraph {
    own: Defaults,
    members: HashSet<u32>,
}

/// A subgraph whose braces are open, with the defaults that hold in it.
struct Scope {
    subgraph: usize,
    defaults: Defaults,
}

/// One end of an edge statement. A subgraph stands for the nodes that it has when the statement ends.
enum End {
    Nodes(Vec<u32>),
    Subgraph(usize),
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    line: usize,
    graph: Graph,
    /// The first is the graph itself, whose members are not listed.
    subgraphs: Vec<Subgraph>,
    /// The names of subgraphs and the keys of edges.
    names: NameSet,
    /// By parent and place in `names`.
    named_subgraphs: HashMap<(usize, usize), usize>,
    /// By ends and place in `names`.
    keyed_edges: HashMap<(u32, u32, usize), usize>,
    /// Innermost last.
    scopes: Vec<Scope>,
    /// The attribute list last read.
    attributes: Vec<(Token<'a>, Token<'a>)>,
    edge_limit: usize,
    /// The edges that statements have named, and the places of nodes in subgraphs.
    edges_named: usize,
    memberships: usize,
}

pub(super) fn parse(text: &str) -> Parsed<Graph> {
    let mut lexer = Lexer::new(text);
    let (line, token) = lexer.next()?;
    let mut parser = Parser {
        lexer,
        token,
        line,
        graph: Graph::default(),
        subgraphs: Vec::new(),
        names: NameSet::default(),
        named_subgraphs: HashMap::new(),
        keyed_edges: HashMap::new(),
        scopes: Vec::new(),
        attributes: Vec::new(),
        edge_limit: limits::transitions_in(text),
        edges_named: 0,
        memberships: 0,
    };
    parser.file().map_err(|fault| fault.at(parser.line))?;
    turn_forward(&mut parser.graph.edges);
    Ok(parser.graph)
}

fn turn_forward(edges: &mut Vec<Edge>) {
    for at in 0..edges.len() {
        let edge = edges[at];
        let reversed = Edge { from: edge.to, to: edge.from, ..edge };
        match edge.direction {
            Direction::Forward => {}
            Direction::Back => edges[at] = reversed,
            Direction::Both => edges.push(reversed),
        }
    }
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
        self.body()?;
        self.skip(';')?;
        match self.token {
            Token::End => Ok(()),
            _ => self.expected("the end of the file, after one graph"),
        }
    }

    /// An optional name, and statements in braces. Returns the place of the subgraph.
    ///
    /// Subgraphs nest by recursion, so the work that does not recurse is in other functions.
    fn body(&mut self) -> Parsed<usize> {
        let subgraph = self.open_scope()?;
        while !self.skip('}')? {
            let line = self.line;
            let first = match self.opens_subgraph() {
                true => Some(self.subgraph()?),
                false => self.simple_statement()?,
            };
            if let Some(first) = first {
                self.edge_statement(first, line)?;
            }
        }
        self.scopes.pop();
        Ok(subgraph)
    }

    fn open_scope(&mut self) -> Parsed<usize> {
        limits::check(self.scopes.len(), limits::NESTING, "levels of nesting")?;
        let mut subgraph = self.subgraphs.len();
        if self.token.text().is_some() {
            let name = self.advance()?;
            let name = self.names.intern(name.text().unwrap_or_default());
            if let Some(parent) = self.scopes.last() {
                subgraph = *self.named_subgraphs.entry((parent.subgraph, name)).or_insert(subgraph);
            }
        }
        if subgraph == self.subgraphs.len() {
            limits::check(subgraph, self.edge_limit, "subgraphs")?;
            self.subgraphs.push(Subgraph::default());
        }
        if !self.skip('{')? {
            return self.expected("`{`");
        }
        let (own, outer) = (self.subgraphs[subgraph].own, self.defaults());
        let defaults =
            Defaults { node: own.node.over(outer.node), edge: own.edge.over(outer.edge) };
        self.scopes.push(Scope { subgraph, defaults });
        Ok(subgraph)
    }

    fn defaults(&self) -> Defaults {
        self.scopes.last().map(|scope| scope.defaults).unwrap_or_default()
    }

    /// A statement that starts with no subgraph. If it has an arrow, its first end is returned.
    fn simple_statement(&mut self) -> Parsed<Option<End>> {
        if self.skip_keyword("node")? {
            self.set_defaults(|defaults| &mut defaults.node)?;
        } else if self.skip_keyword("edge")? {
            self.set_defaults(|defaults| &mut defaults.edge)?;
        } else if self.skip_keyword("graph")? {
            self.attribute_lists()?;
            for (key, value) in std::mem::take(&mut self.attributes) {
                self.set_on_graph(&key, &value);
            }
        } else if !self.skip(';')? {
            let name = self.text("a statement or `}`")?;
            if self.skip('=')? {
                let value = self.text("a value")?;
                self.set_on_graph(&name, &value);
                return Ok(None);
            }
            let nodes = self.nodes(name)?;
            if self.token == Token::Arrow {
                return Ok(Some(End::Nodes(nodes)));
            }
            let look = self.look()?;
            for node in nodes {
                self.graph.nodes[node as usize] = look.over(self.graph.nodes[node as usize]);
            }
        }
        Ok(None)
    }

    fn set_defaults(&mut self, part: fn(&mut Defaults) -> &mut Look) -> Parsed<()> {
        let look = self.look()?;
        let scope = self.scopes.last_mut().expect("a statement is inside braces");
        for defaults in [&mut scope.defaults, &mut self.subgraphs[scope.subgraph].own] {
            *part(defaults) = look.over(*part(defaults));
        }
        Ok(())
    }

    fn set_on_graph(&mut self, key: &Token<'_>, value: &Token<'_>) {
        if self.scopes.len() == 1 && key.text() == Some("comment") {
            self.graph.comment = value.text().unwrap_or_default().to_owned();
        }
    }

    fn opens_subgraph(&self) -> bool {
        self.token == Token::Mark('{') || self.token.is_keyword("subgraph")
    }

    fn subgraph(&mut self) -> Parsed<End> {
        self.skip_keyword("subgraph")?;
        self.body().map(End::Subgraph)
    }

    /// One node, or several with commas between them. Ports only steer the drawing.
    fn nodes(&mut self, mut name: Token<'a>) -> Parsed<Vec<u32>> {
        let mut nodes = Vec::new();
        loop {
            let node = self.graph.ids.intern(name.text().unwrap_or_default());
            if node == self.graph.nodes.len() {
                limits::check(node, limits::STATES, "states")?;
                self.graph.nodes.push(self.defaults().node);
            }
            self.join_open_subgraphs(node as u32)?;
            nodes.push(node as u32);
            while self.skip(':')? {
                self.text("a port")?;
            }
            if !self.skip(',')? {
                return Ok(nodes);
            }
            name = self.text("a node")?;
        }
    }

    /// A subgraph's members are also its parent's, so the first that has the node ends the climb.
    fn join_open_subgraphs(&mut self, node: u32) -> Parsed<()> {
        let is_new = |scope: &&Scope| self.subgraphs[scope.subgraph].members.insert(node);
        self.memberships += self.scopes[1..].iter().rev().take_while(is_new).count();
        limits::check(self.memberships, self.edge_limit, "nodes in subgraphs")
    }

    fn size(&self, end: &End) -> usize {
        match end {
            End::Nodes(nodes) => nodes.len(),
            End::Subgraph(subgraph) => self.subgraphs[*subgraph].members.len(),
        }
    }

    fn members<'e>(&self, end: &'e End) -> Cow<'e, [u32]> {
        match end {
            End::Nodes(nodes) => nodes.into(),
            End::Subgraph(subgraph) => {
                let mut members = Vec::from_iter(self.subgraphs[*subgraph].members.iter().copied());
                members.sort_unstable();
                members.into()
            }
        }
    }

    /// The rest of `a -> b -> c [...]`.
    fn edge_statement(&mut self, first: End, line: usize) -> Parsed<()> {
        let mut ends = vec![first];
        while self.token == Token::Arrow {
            self.advance()?;
            ends.push(match self.opens_subgraph() {
                true => self.subgraph()?,
                false => End::Nodes(self.text("a node").and_then(|name| self.nodes(name))?),
            });
        }
        self.connect(&ends, line)
    }

    /// Reads an edge statement's attributes, and joins each end to the next.
    fn connect(&mut self, ends: &[End], line: usize) -> Parsed<()> {
        let look = self.look()?;
        self.graph.has_html_edges |= self.attributes.iter().any(|a| matches!(a.1, Token::Html(_)));
        let key = self.attributes.iter().rfind(|attribute| attribute.0.text() == Some("key"));
        let key = key.map(|(_, key)| self.names.intern(key.text().unwrap_or_default()));
        for [tails, heads] in ends.array_windows() {
            let count = self.size(tails).saturating_mul(self.size(heads));
            self.edges_named = self.edges_named.saturating_add(count);
            limits::check(self.edges_named, self.edge_limit, "transitions")
                .map_err(|f| f.at(line))?;
            if count == 0 {
                continue;
            }
            let (tails, heads) = (self.members(tails), self.members(heads));
            for &from in &*tails {
                heads.iter().for_each(|&to| self.edge((from, to), key, look, line as u32));
            }
        }
        Ok(())
    }

    /// Adds an edge. If one with these ends has this key, it only gets the attributes.
    fn edge(&mut self, (from, to): (u32, u32), key: Option<usize>, mut look: Look, line: u32) {
        let new = self.graph.edges.len();
        let at = key.map_or(new, |key| *self.keyed_edges.entry((from, to, key)).or_insert(new));
        if at == new {
            look = look.over(self.defaults().edge);
            let (label, is_invisible, direction) = (None, false, Direction::Forward);
            self.graph.edges.push(Edge { from, to, label, is_invisible, direction, line });
        }
        let edge = &mut self.graph.edges[at];
        edge.label = look.label.or(edge.label);
        edge.is_invisible = look.is_invisible.unwrap_or(edge.is_invisible);
        edge.direction = look.direction.unwrap_or(edge.direction);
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

    /// Reads attribute lists, and returns what they set.
    fn look(&mut self) -> Parsed<Look> {
        self.attribute_lists()?;
        let mut look = Look::default();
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
                "shape" if is_any(&["doublecircle", "doubleoctagon"]) => {
                    look.shape = Some(Shape::Double)
                }
                "shape" if is_any(&["none", "point", "plain", "plaintext"]) => {
                    look.shape = Some(Shape::Bare)
                }
                "shape" => look.shape = Some(Shape::Outlined),
                "peripheries" => {
                    look.has_two_outlines = Some(text.parse().is_ok_and(|n: u32| n >= 2))
                }
                "style" => look.is_invisible = Some(text.contains("invis")),
                "root" | "initial" => look.is_root = Some(is_any(&["true", "yes", "1"])),
                "dir" if is_any(&["back"]) => look.direction = Some(Direction::Back),
                "dir" if is_any(&["both"]) => look.direction = Some(Direction::Both),
                "dir" => look.direction = Some(Direction::Forward),
                _ => {}
            }
        }
        self.graph.has_look_for_finals |= look.is_final();
        Ok(look)
    }
}
