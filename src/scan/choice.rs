//! The one rule that chooses between engines.
//!
//! A warm lazy DFA is as fast as a table, but whether it will warm up is known only by trying. Every
//! other engine has a steady cost. So the lazy DFA runs on credit: it earns what the steady engine would
//! have cost, pays for its misses, and gives way as soon as it has lost its stake. The steady engine
//! saves up the next stake from a small share of its own cost. A stream thus stays only on an engine that
//! has proved the cheaper one, and all trials together add no more than that share.
//!
//! Costs are rough nanoseconds that the engines count, so the same input gives the same choices.

/// What a warm lazy DFA costs for each byte. A steady engine that costs no more saves up nothing.
pub(super) const WARM_COST: f32 = 1.0;
const SAVED_SHARE: f32 = 1.0 / 32.0;
/// Each lost stake is followed by one twice as high, so a cache that warms slowly gets its chance.
const FIRST_STAKE: f32 = 100e3;
const HIGHEST_STAKE: f32 = 64e6;
/// The lazy DFA can keep this much credit, or its stake if that is more.
const RESERVE: f32 = 4e6;
/// The steady cost is an average over about this many bytes.
const AVERAGED_BYTES: f32 = 4096.0;
/// Pieces give a chunk up if they cost more than this for each byte, and twice what they did before.
const BEARABLE_COST: f32 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    LazyDfa,
    Steady,
}

/// What an engine did with some bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Turn {
    Ran(Runs),
    /// The steady engine passed its allowance after these bytes, which are still to scan.
    GaveUp,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    runs: Runs,
    credit: f32,
    stake: f32,
    /// What each engine has lately cost for a byte.
    steady_cost: f32,
    lazy_cost: f32,
    /// The text may calm down while the lazy DFA runs. Once that has spent this much, the steady engine
    /// gets a turn, which it keeps only if it is the cheaper.
    patience: f32,
}

impl Choice {
    /// Between pieces and the lazy engine.
    pub(crate) const STEADY_FIRST: Self = Self {
        runs: Runs::Steady,
        credit: 0.0,
        stake: FIRST_STAKE,
        steady_cost: 0.0,
        lazy_cost: 0.0,
        patience: 0.0,
    };

    /// Between the lazy DFA and an NFA that costs about this for each byte, whatever the text.
    pub(super) fn lazy_first(steady_cost: usize) -> Self {
        let (steady_cost, patience) = (steady_cost as f32, f32::INFINITY);
        Self { runs: Runs::LazyDfa, credit: RESERVE, steady_cost, patience, ..Self::STEADY_FIRST }
    }

    #[inline]
    pub(crate) fn runs(&self) -> Runs {
        self.runs
    }

    /// Whether the steady engine has yet to show that it is cheaper than a lazy DFA that is winning.
    #[inline]
    pub(crate) fn is_on_probation(&self) -> bool {
        self.patience < 0.0
    }

    pub(crate) fn is_steady_dear(&self) -> bool {
        self.steady_cost > BEARABLE_COST
    }

    /// What the lazy DFA may spend on misses before it is asked again.
    pub(crate) fn credit(&self) -> usize {
        self.credit as usize
    }

    /// What the steady engine may spend before it gives up: at first, and then for each byte.
    #[inline]
    pub(crate) fn allowance(&self) -> (usize, usize) {
        match self.is_on_probation() {
            true => (FIRST_STAKE as usize, self.lazy_cost as usize),
            false => (self.stake as usize, BEARABLE_COST.max(2.0 * self.steady_cost) as usize),
        }
    }

    /// Getting onto the lazy DFA says nothing about its speed, so that cost only makes trials rarer.
    pub(crate) fn after_handover(&mut self, cost: usize) {
        self.stake = self.stake.max(cost as f32);
    }

    /// Accounts for a turn, and chooses the engine for the next.
    #[inline]
    pub(crate) fn after(&mut self, turn: Turn, cost: usize, bytes: usize) {
        let (cost, bytes) = (cost as f32, bytes as f32);
        let averaged = |mean: f32| mean + (cost - mean * bytes) / (bytes + AVERAGED_BYTES);
        match turn {
            Turn::Ran(Runs::Steady) => {
                if self.is_on_probation() {
                    (self.credit, self.patience) = (0.0, 0.0);
                }
                self.steady_cost = averaged(self.steady_cost);
                self.credit = (self.credit + (cost - WARM_COST * bytes) * SAVED_SHARE).max(0.0);
                if self.credit >= self.stake {
                    self.runs = Runs::LazyDfa;
                    self.patience = self.patience.max(RESERVE.max(self.credit) / SAVED_SHARE);
                }
            }
            // The lazy DFA may lose as much as was just wasted.
            Turn::GaveUp => {
                self.steady_cost = self.steady_cost.max(cost / (bytes + AVERAGED_BYTES));
                (self.runs, self.credit) = (Runs::LazyDfa, self.credit + cost);
                self.patience = cost / SAVED_SHARE;
            }
            Turn::Ran(Runs::LazyDfa) => {
                let most = self.credit.max(self.stake).max(RESERVE);
                self.credit = most.min(self.credit + self.steady_cost * bytes - cost);
                (self.lazy_cost, self.patience) = (averaged(self.lazy_cost), self.patience - cost);
                if self.credit < 0.0 {
                    (self.runs, self.credit) = (Runs::Steady, 0.0);
                    self.patience = self.patience.max(0.0);
                    self.stake = HIGHEST_STAKE.min(2.0 * self.stake);
                } else if self.is_on_probation() {
                    (self.runs, self.stake) = (Runs::Steady, FIRST_STAKE);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BLOCK: usize = 4096;

    /// The mean cost of a byte over 64 MiB. The steady engine's cost depends on the block, and the lazy
    /// DFA's on how many blocks it has run since it last lost.
    fn mean_cost(steady: impl Fn(usize) -> usize, lazy: impl Fn(usize) -> usize) -> f64 {
        let (mut choice, mut total, mut warmth, mut block) = (Choice::STEADY_FIRST, 0, 0, 0);
        while block < 1 << 14 {
            let (at_first, per_byte) = choice.allowance();
            let (cost, most, unpaid) = match choice.runs() {
                Runs::Steady => (steady(block) * BLOCK, at_first + per_byte * BLOCK, Turn::GaveUp),
                lazy_dfa => (lazy(warmth) * BLOCK, choice.credit() + BLOCK, Turn::Ran(lazy_dfa)),
            };
            let (turn, bytes) =
                if cost > most { (unpaid, 0) } else { (Turn::Ran(choice.runs()), BLOCK) };
            warmth = match turn {
                Turn::Ran(Runs::Steady) => 0,
                _ => warmth + bytes / BLOCK,
            };
            choice.after(turn, cost.min(most), bytes);
            (total, block) = (total + cost.min(most), block + bytes / BLOCK);
        }
        total as f64 / (block * BLOCK) as f64
    }

    #[test]
    fn a_stream_pays_little_more_than_its_cheaper_engine_costs() {
        assert_eq!(mean_cost(|_| 1, |_| 1000), 1.0);
        assert!(mean_cost(|_| 20, |_| 1000) < 21.0);
        assert!(mean_cost(|_| 80, |_| 1) < 1.5);
        assert!(mean_cost(|_| 80, |warmth| if warmth < 4 { 200 } else { 2 }) < 10.0);
    }

    #[test]
    fn a_stream_comes_back_when_its_text_calms_down() {
        assert!(mean_cost(|block| if block < 100 { 90 } else { 1 }, |_| 20) < 4.0);
    }
}
