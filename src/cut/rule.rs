//! Cutting one rule, whatever the others are.

use super::classes::Classes;
use super::gaps::find_gaps;
use super::paths::Paths;
use super::piece::{kinds_behind, split_off_head};
use super::tail::{CharacterMaps, TailDfa};
use super::triggers::{Popularity, Setting, choose_triggers};
use super::{ByteSet, Exit, Gap, Piece, Strings};
use crate::interrupt::Meter;
use crate::rules::{Decoder, Excerpt, Node, Program, Unit, Walker};

/// A rule is selective if trying it costs less than a pass over the text would. This is in tries for
/// each byte.
const SELECTIVE: f32 = 0.06;
const DENSE: f32 = 0.5;
/// Triggers that fire less often than this cost next to nothing.
const RARE: f32 = 1e-3;
/// How often a stream starts, for each byte. Records are about this short.
const STARTS: f32 = 0.01;
/// Pieces may overlap. A rule is left whole if they would copy its nodes more often than this.
const MOST_COPIES: usize = 16;

pub(crate) struct CutRule {
    pub(crate) gaps: Vec<Gap>,
    /// In the order of their sources, with those that begin the rule first.
    pub(crate) pieces: Vec<Piece>,
    /// A guess at how often the rule is tried, for each byte of text.
    pub(crate) try_rate: f32,
}

impl CutRule {
    /// Whether it is fast as pieces.
    pub(crate) fn is_selective(&self) -> bool {
        self.try_rate <= SELECTIVE
    }

    /// Whether it is under way at most offsets, as `\S` and `.{50}` are.
    pub(crate) fn is_dense(&self) -> bool {
        self.try_rate >= DENSE
    }
}

/// Cuts rules whose programs share their classes, and remembers what it has learnt about those.
pub(crate) struct Cutter {
    classes: Classes,
    character_maps: CharacterMaps,
    popularity: Popularity,
    walker: Walker,
}

impl Cutter {
    /// The programs serve only to break ties between triggers.
    pub(crate) async fn new(programs: &[&Program], meter: &Meter) -> Self {
        Self {
            classes: Classes::new(),
            character_maps: CharacterMaps::default(),
            popularity: Popularity::new(programs, meter).await,
            walker: Walker::default(),
        }
    }

    /// The sets that the triggers name.
    pub(crate) fn into_sets(self) -> Vec<ByteSet> {
        self.classes.sets
    }

    /// The DFA of the tail of a piece that this cutter has made.
    pub(crate) async fn determinize(&mut self, tail: &Excerpt, meter: &Meter) -> TailDfa {
        TailDfa::new(tail, &self.classes, &mut self.character_maps, meter).await
    }

    /// Cuts a unit that is one pattern. `None` if it is too tangled.
    pub(crate) async fn pattern(
        &mut self,
        program: &Program,
        unit: &Unit,
        meter: &Meter,
    ) -> Option<CutRule> {
        let cut =
            self.at_gaps(program, unit, find_gaps(program, unit.nodes.clone()), meter).await?;
        // A blank soon closes a gap like `[^ ]+`. At the end of a rule, with no trigger after it, stepping
        // through it is cheaper than opening it.
        let pays = |(index, gap): (usize, &Gap)| {
            program.decode(gap.class, b' ') != Decoder::FAIL
                || cut
                    .pieces
                    .iter()
                    .any(|one| one.source == Some(index) && !one.triggers.is_empty())
        };
        let kept = cut.gaps.iter().enumerate().rposition(pays).map_or(0, |last| last + 1);
        if kept < cut.gaps.len() {
            return self
                .at_gaps(program, unit, cut.gaps[..kept].to_vec(), meter)
                .await
                .or(Some(cut));
        }
        Some(cut)
    }

    /// Cuts the next string of a trie, as a rule of one piece.
    pub(crate) async fn string(
        &mut self,
        trie: &mut Strings<'_>,
        meter: &Meter,
    ) -> Option<CutRule> {
        let rule = trie.advance()?;
        let whole = trie.program.string(&trie.letters);
        let (piece, try_rate) =
            self.piece(whole, (None, trie.root, false), Exit::Report(rule), meter).await;
        Some(CutRule { gaps: Vec::new(), pieces: vec![piece], try_rate })
    }

    async fn at_gaps(
        &mut self,
        program: &Program,
        unit: &Unit,
        gaps: Vec<Gap>,
        meter: &Meter,
    ) -> Option<CutRule> {
        let (mut pieces, mut try_rate) = (Vec::new(), 0.0);
        let mut openings = vec![0.0f32; gaps.len()];
        let mut nodes_left = MOST_COPIES * unit.nodes.len();
        meter.spend(unit.nodes.len()).await;
        for source in [None].into_iter().chain((0..gaps.len()).map(Some)) {
            let entry = source.map_or(Node(unit.nodes.start), |gap| gaps[gap].exit);
            let paths = Paths::new(program, &gaps, source, entry);
            for (exit, whole) in paths.by_exit() {
                nodes_left = nodes_left.checked_sub(whole.nodes())?;
                let (mut piece, own) =
                    self.piece(whole, (source, entry, paths.is_in_loop), exit, meter).await;
                let before = source.map_or(1.0, |gap| openings[gap]);
                if let Exit::Open(gap, _) = exit {
                    openings[gap] += if piece.is_anchored() { STARTS } else { own.min(before) };
                }
                // While its gap is closed, a piece without triggers costs nothing. So it keeps them only
                // if they are rare, or would have it tried less often than the openings of that gap do.
                let tries = |gap: usize| match gaps[gap].bound() {
                    Some(len) if piece.head.is_empty() => before * len as f32,
                    _ => before,
                };
                match source {
                    None => try_rate += own,
                    Some(gap) if own > RARE.max(tries(gap) / 2.0) => piece.triggers.clear(),
                    Some(_) => {}
                }
                pieces.push(piece);
            }
        }
        Some(CutRule { gaps, pieces, try_rate })
    }

    /// The piece, and how often its triggers fire.
    async fn piece(
        &mut self,
        whole: Excerpt,
        (source, entry, is_in_loop): (Option<usize>, Node, bool),
        exit: Exit,
        meter: &Meter,
    ) -> (Piece, f32) {
        let learn = |node| {
            let classes = whole.edges(Node(node)).iter().filter_map(|edge| edge.class());
            classes.map(|class| self.classes.learn(&whole, class)).sum()
        };
        meter.each(0..whole.nodes() as u32, learn).await;
        let behind = kinds_behind(&whole, &self.classes, &mut self.walker);
        let setting = Setting { begins_rule: source.is_none(), behind, is_in_loop };
        let (triggers, try_rate) =
            choose_triggers(&whole, setting, &mut self.classes, &self.popularity);
        meter.spend(64 + 16 * (whole.nodes() + triggers.len())).await;
        let (head, tail) = split_off_head(whole, &self.classes);
        (Piece { source, entry, behind, head, tail, exit, triggers }, try_rate)
    }
}
