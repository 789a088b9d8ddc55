//! Spelling out the next few bytes of every path from a node.

use serde::{Deserialize, Serialize};

use super::{Lead, Trigger};
use crate::cut::SetId;
use crate::cut::classes::{Classes, LongerForms};
use crate::rules::{Decoder, Edge, Excerpt, Node};

pub(crate) const WINDOW: usize = 8;

/// A string of byte sets. A short one is filled up with [`SetId::ANY`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Window(pub(crate) [SetId; WINDOW]);

impl Window {
    pub(super) fn of(sets: &[SetId]) -> Self {
        Self([SetId::ANY; WINDOW]).with(0, sets)
    }

    /// What does not fit is left out.
    fn with(mut self, at: usize, sets: &[SetId]) -> Self {
        self.0[at..].iter_mut().zip(sets).for_each(|(place, &set)| *place = set);
        self
    }
}

/// Adds the triggers of a node, with windows of about `depth` bytes after `before`. Fails if the
/// piece can end at the node.
pub(super) fn add_triggers(
    piece: &Excerpt,
    classes: &Classes,
    (node, lead, before): (Node, Lead, Option<SetId>),
    depth: usize,
    triggers: &mut Vec<Trigger>,
) -> Option<()> {
    let (first, len) = (Window::of(before.as_slice()), before.as_slice().len());
    let lead = if before.is_some() { Lead::BEHIND } else { lead };
    let (mut stems, mut reads) = (vec![(first, len, node)], Vec::new());
    // The prices only guess at the number of windows, so one that is far off is cut short.
    let most = triggers.len() + 64 + 4 * piece.nodes();
    while let Some((window, filled, node)) = stems.pop() {
        let is_complete = filled >= len + depth || triggers.len() + stems.len() > most;
        if is_complete || next_reads(piece, node, &mut reads).is_none() {
            (filled > len).then_some(())?;
            triggers.push(Trigger { window, lead });
            continue;
        }
        for &(class, to) in &reads {
            let class = &classes[class];
            let mut add = |window, lead| triggers.push(Trigger { window, lead });
            match &class.longer {
                LongerForms::None => {}
                // Such a form is rare by itself, and all pieces that have it then share one window.
                LongerForms::Few(forms) if lead.run.is_none() => {
                    forms.iter().for_each(|form| add(Window::of(form), lead.longer_by(filled)));
                }
                LongerForms::Few(forms) => {
                    forms.iter().for_each(|form| add(window.with(filled, form), lead));
                }
                LongerForms::Many(firsts) => add(window.with(filled, &[*firsts]), lead),
            }
            if !class.usual.is_empty() {
                stems.push((window.with(filled, &class.usual), filled + class.usual.len(), to));
            }
        }
    }
    Some(())
}

/// Lists the edges that read the next character, whatever the guards. Fails if the piece may end first.
fn next_reads(piece: &Excerpt, node: Node, reads: &mut Vec<(Decoder, Node)>) -> Option<()> {
    reads.clear();
    let (mut pending, mut seen) = (Vec::new(), hashbrown::HashSet::new());
    let mut next = Some(node);
    while let Some(node) = next {
        for &edge in piece.edges(node) {
            match edge {
                Edge::Read(class, to) => reads.push((class, to)),
                Edge::Pass(_, to) => pending.extend(seen.insert(to).then_some(to)),
                Edge::Match(_) => return None,
            }
        }
        next = pending.pop();
    }
    Some(())
}
