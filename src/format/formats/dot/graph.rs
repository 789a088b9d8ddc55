//! A graph as far as it bears on an automaton.

use crate::format::base::names::NameSet;

/// A place in [`Graph::labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LabelId(pub(super) u32);

impl LabelId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Outlined,
    Double,
    /// A point, or text with no outline.
    Bare,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Back,
    Both,
}

/// The attributes that have been set on a node or an edge.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Look {
    pub(super) label: Option<LabelId>,
    pub(super) shape: Option<Shape>,
    pub(super) has_two_outlines: Option<bool>,
    pub(super) is_invisible: Option<bool>,
    pub(super) is_root: Option<bool>,
    pub(super) direction: Option<Direction>,
}

impl Look {
    /// These attributes, with those of `base` where they are not set.
    pub(super) fn over(self, base: Self) -> Self {
        Self {
            label: self.label.or(base.label),
            shape: self.shape.or(base.shape),
            has_two_outlines: self.has_two_outlines.or(base.has_two_outlines),
            is_invisible: self.is_invisible.or(base.is_invisible),
            is_root: self.is_root.or(base.is_root),
            direction: self.direction.or(base.direction),
        }
    }

    pub(super) fn is_final(&self) -> bool {
        self.shape == Some(Shape::Double) || self.has_two_outlines == Some(true)
    }

    pub(super) fn is_bare(&self) -> bool {
        self.shape == Some(Shape::Bare)
    }

    pub(super) fn is_invisible(&self) -> bool {
        self.is_invisible == Some(true)
    }

    pub(super) fn is_root(&self) -> bool {
        self.is_root == Some(true)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) label: Option<LabelId>,
    pub(super) is_invisible: bool,
    /// Parsing ends by turning every edge forward.
    pub(super) direction: Direction,
    pub(super) line: u32,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub(super) ids: NameSet,
    pub(super) nodes: Vec<Look>,
    pub(super) edges: Vec<Edge>,
    /// With their escapes, and HTML rewritten to the same form.
    pub(super) labels: NameSet,
    pub(super) comment: String,
    pub(super) has_html_edges: bool,
    pub(super) is_strict: bool,
    /// Whether the look of a final state is set anywhere, even for no node.
    pub(super) has_look_for_finals: bool,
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
