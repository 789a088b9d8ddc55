//! Turns states and labelled edges into SVG.

use std::fmt::{self, Write};

use super::layers::Layers;
use super::place::{Placement, Room, place, spread};
use super::text::{FONT, Text};

const MARGIN: f64 = 14.0;
const LEAST_RADIUS: f64 = 19.0;
/// From the inner to the outer ring of a final state.
const RING: f64 = 4.0;
const START_ARROW: f64 = 30.0;
const LOOP_HEIGHT: f64 = 24.0;
const HEAD_LENGTH: f64 = 9.0;
/// Edges meet a state within this angle of the horizontal, which leaves the top to its loop.
const PORT_ANGLE: f64 = 0.95;
const PORT_DISTANCE: f64 = 11.0;
const STROKE: &str = r##"stroke="#333" stroke-width="1.2""##;

pub(super) struct Node {
    pub(super) text: Text,
    pub(super) fill: String,
    pub(super) is_final: bool,
    pub(super) is_dashed: bool,
    pub(super) loop_label: Option<Text>,
}

pub(super) struct Edge {
    /// From and to; never the same.
    pub(super) ends: [usize; 2],
    pub(super) label: Text,
}

impl Node {
    fn radii(&self) -> Point {
        let (width, height) = (self.text.width() / 2.0, self.text.height() / 2.0);
        let ring = if self.is_final { RING } else { 0.0 };
        let circle = (width.hypot(height) + 4.0).max(LEAST_RADIUS);
        match circle < 32.0 {
            true => Point(circle + ring, circle + ring),
            false => Point(1.3 * width + 6.0 + ring, (1.6 * height + 6.0).max(LEAST_RADIUS) + ring),
        }
    }

    fn room(&self) -> Room {
        let Point(across, up) = self.radii();
        let label = self.loop_label.as_ref();
        Room {
            width: label.map_or(0.0, Text::width).max(2.0 * across),
            above: up + label.map_or(4.0, |label| LOOP_HEIGHT + label.height()),
            below: up + 4.0,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Point(f64, f64);

impl Point {
    fn step(self, direction: Self, length: f64) -> Self {
        Self(self.0 + direction.0 * length, self.1 + direction.1 * length)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.0, self.1)
    }
}

/// Where an edge meets a state, and the direction away from the state.
#[derive(Clone, Copy, Default)]
struct Port {
    at: Point,
    outward: Point,
}

/// The first node is the start, and nodes come in the order in which they should be read.
pub(super) fn render(nodes: &[Node], edges: &[Edge]) -> String {
    let ends: Vec<_> = edges.iter().map(|edge| edge.ends).collect();
    let layers = Layers::new(nodes.len(), &ends);
    let mut rooms: Vec<_> = nodes.iter().map(Node::room).collect();
    rooms.resize(layers.slots.len(), Room::default());
    for (Edge { label, .. }, path) in edges.iter().zip(&layers.paths) {
        // The room below keeps a label from being read as that of the edge above it.
        rooms[label_slot(path)] = Room { width: label.width(), above: label.height(), below: 3.0 };
    }
    let placement = place(&layers, &rooms, nodes.len());
    let bottom = placement.heights.iter().zip(&rooms).map(|(y, room)| y + room.below);
    let size = match placement.columns.last() {
        Some(&[_, right]) => Point(right, bottom.fold(0.0, f64::max)),
        None => Point(nothing().width(), nothing().height()),
    };
    let mut svg = String::new();
    Picture { nodes, edges, layers, placement }.write(&mut svg, size).expect("a string grows");
    svg
}

fn nothing() -> Text {
    Text::list(&["no states: nothing is accepted".to_owned()], 0, 1)
}

/// The middle one of the edge's slots in columns without states.
fn label_slot(path: &[usize]) -> usize {
    path[(path.len() / 2 - 1) | 1]
}

struct Picture<'a> {
    nodes: &'a [Node],
    edges: &'a [Edge],
    layers: Layers,
    placement: Placement,
}

impl Picture<'_> {
    fn write(&self, svg: &mut String, size: Point) -> fmt::Result {
        let (left, top) = (-MARGIN - START_ARROW, -MARGIN);
        let (width, height) = ((size.0 + MARGIN - left).ceil(), (size.1 + MARGIN - top).ceil());
        let size = format!(r#"width="{width}" height="{height}""#);
        write!(svg, r#"<svg xmlns="http://www.w3.org/2000/svg" {size} "#)?;
        write!(svg, r#"viewBox="{left} {top} {width} {height}" {FONT} "#)?;
        writeln!(svg, r#"text-anchor="middle" xml:space="preserve">"#)?;
        writeln!(svg, r#"<rect x="{left}" y="{top}" {size} fill="white"/>"#)?;
        for (at, ports) in self.ports().into_iter().enumerate() {
            self.write_edge(svg, at, ports)?;
        }
        (0..self.nodes.len()).try_for_each(|node| self.write_node(svg, node))?;
        if self.nodes.is_empty() {
            nothing().write(svg, left + width / 2.0, 0.0)?;
        } else {
            let port = self.port(0, -1.0, 0.0);
            svg.push_str(r#"<g class="start">"#);
            let tail = port.at.step(port.outward, START_ARROW);
            write_arrow(
                svg,
                &format!("M{tail} L{}", port.at.step(port.outward, HEAD_LENGTH)),
                port,
            )?;
            svg.push_str("</g>\n");
        }
        writeln!(svg, "</svg>")
    }

    fn span(&self, slot: usize) -> [f64; 2] {
        self.placement.columns[self.layers.slots[slot].column]
    }

    fn centre(&self, slot: usize) -> Point {
        let [left, right] = self.span(slot);
        Point((left + right) / 2.0, self.placement.heights[slot])
    }

    /// `side` is 1 for the right and -1 for the left; a positive angle is below the middle.
    fn port(&self, node: usize, side: f64, angle: f64) -> Port {
        let (Point(x, y), Point(across, up)) = (self.centre(node), self.nodes[node].radii());
        let outward = Point(side * angle.cos(), angle.sin());
        Port { at: Point(x + across * outward.0, y + up * outward.1), outward }
    }

    /// The left and right port of each edge. Those on one side of a state fan out in order.
    fn ports(&self) -> Vec<[Port; 2]> {
        let mut fans = vec![[Vec::new(), Vec::new()]; self.nodes.len()];
        for (edge, path) in self.layers.paths.iter().enumerate() {
            let last = path.len() - 1;
            for (end, node, next) in [(0, path[0], path[1]), (1, path[last], path[last - 1])] {
                let (from, to) = (self.centre(node), self.centre(next));
                // Aiming short of the next point leaves room to level out without a wobble.
                let angle = (to.1 - from.1).atan2(0.7 * (self.span(next)[end] - from.0).abs());
                fans[node][end].push((angle.clamp(-PORT_ANGLE, PORT_ANGLE), to.1, edge));
            }
        }
        let mut ports = vec![[Port::default(); 2]; self.edges.len()];
        for (node, sides) in fans.iter_mut().enumerate() {
            for (end, fan) in sides.iter_mut().enumerate() {
                fan.sort_by(|a, b| a.1.total_cmp(&b.1));
                let roomy = PORT_DISTANCE / self.nodes[node].radii().1;
                let gap = roomy.min(2.0 * PORT_ANGLE / fan.len() as f64);
                let wishes: Vec<_> = fan.iter().map(|wish| (wish.0, 1.0)).collect();
                for (at, angle) in spread(&wishes, |_| gap).into_iter().enumerate() {
                    let least = at as f64 * gap - PORT_ANGLE;
                    let most = PORT_ANGLE - (fan.len() - 1 - at) as f64 * gap;
                    ports[fan[at].2][end] =
                        self.port(node, [1.0, -1.0][end], angle.max(least).min(most));
                }
            }
        }
        ports
    }

    /// An edge runs level through each column, and bends in the gaps between them.
    fn write_edge(&self, svg: &mut String, edge: usize, ports: [Port; 2]) -> fmt::Result {
        let (Edge { ends, label }, path) = (&self.edges[edge], &self.layers.paths[edge]);
        let head = usize::from(ends[1] == path[path.len() - 1]);
        let lead = |end: usize| {
            let (Port { at, outward }, node) = (ports[end], path[end * (path.len() - 1)]);
            let first = if end == head { at.step(outward, HEAD_LENGTH) } else { at };
            let mut points = vec![(first, Point(outward.0.abs(), outward.1 * outward.0.signum()))];
            // Beside a much wider state or label, leave the column before turning.
            let side = self.span(node)[1 - end];
            if (side - self.centre(node).0).abs() > self.nodes[node].radii().0 + 24.0 {
                points.push((Point(side, first.1 + 8.0 * outward.1), Point(1.0, 0.0)));
            }
            points
        };
        let mut points = lead(0);
        for &slot in &path[1..path.len() - 1] {
            let y = self.placement.heights[slot];
            points.extend(self.span(slot).map(|x| (Point(x, y), Point(1.0, 0.0))));
        }
        points.extend(lead(1).into_iter().rev());

        let mut line = format!("M{}", points[0].0);
        for (at, &[(from, leaving), (to, arriving)]) in points.array_windows().enumerate() {
            let is_level =
                |point: &(Point, Point)| (point.0.1 - from.1).abs() < 0.05 && point.1.1 == 0.0;
            let reach = 0.5 * (to.0 - from.0);
            if !points[at..at + 2].iter().all(is_level) {
                write!(line, " C{} {} {to}", from.step(leaving, reach), to.step(arriving, -reach))?;
            } else if !points.get(at + 2).is_some_and(is_level) {
                write!(line, " L{to}")?;
            }
        }
        svg.push_str(r#"<g class="edge">"#);
        let Point(x, y) = self.centre(label_slot(path));
        label.write(svg, x, y - label.height() - 2.0)?;
        write_arrow(svg, &line, ports[head])?;
        writeln!(svg, "</g>")
    }

    fn write_node(&self, svg: &mut String, at: usize) -> fmt::Result {
        let node = &self.nodes[at];
        let (Point(x, y), Point(across, up)) = (self.centre(at), node.radii());
        if let Some(label) = &node.loop_label {
            let foot = y - up * (1.0 - (7.0 / across).powi(2)).sqrt();
            let head = Port { at: Point(x + 7.0, foot), outward: Point(0.34, -0.94) };
            let (from, to) = (Point(x - 7.0, foot), head.at.step(head.outward, HEAD_LENGTH));
            let bends = [Point(x - 20.0, foot - 29.0), to.step(head.outward, 21.0)];
            svg.push_str(r#"<g class="edge">"#);
            label.write(svg, x, y - up - LOOP_HEIGHT - label.height())?;
            write_arrow(svg, &format!("M{from} C{} {} {to}", bends[0], bends[1]), head)?;
            svg.push_str("</g>\n");
        }
        svg.push_str(r#"<g class="state">"#);
        let dashes = if node.is_dashed { r#" stroke-dasharray="4 3""# } else { "" };
        for inset in [0.0, RING].into_iter().take(1 + usize::from(node.is_final)) {
            let (rx, ry) = (across - inset, up - inset);
            write!(svg, r#"<ellipse cx="{x:.1}" cy="{y:.1}" rx="{rx:.1}" ry="{ry:.1}" "#)?;
            write!(svg, r#"fill="{}" {STROKE}{dashes}/>"#, node.fill)?;
        }
        node.text.write(svg, x, y - node.text.height() / 2.0)?;
        writeln!(svg, "</g>")
    }
}

fn write_arrow(svg: &mut String, line: &str, head: Port) -> fmt::Result {
    let Port { at, outward } = head;
    let (base, sideways) = (at.step(outward, HEAD_LENGTH), Point(-outward.1, outward.0));
    let [left, right] = [3.4, -3.4].map(|half| base.step(sideways, half));
    write!(svg, r#"<path d="{line}" fill="none" {STROKE}/>"#)?;
    write!(svg, r##"<polygon points="{at} {left} {right}" fill="#333"/>"##)
}
