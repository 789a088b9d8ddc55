//! What the worker has found out about a shard. It is saved, so a loaded matcher goes on from there.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Selectivity {
    /// Its rules have not been judged.
    #[default]
    Unknown,
    /// Their triggers seldom fire, so they are fast as pieces.
    Selective,
    /// They have no rare triggers, and so have much to gain from one table.
    Unselective,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Attempt {
    #[default]
    NotMade,
    Failed,
    /// It might succeed under a higher memory limit.
    NoRoom,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Status {
    pub(crate) selectivity: Selectivity,
    /// Seeking one table for the shard, and cutting its rules.
    pub(crate) table: Attempt,
    pub(crate) cut: Attempt,
}

impl Status {
    /// The status for a new matcher, which may have the room that the old one lacked.
    pub(crate) fn with_new_room(self) -> Self {
        let retry = |attempt| if attempt == Attempt::NoRoom { Attempt::NotMade } else { attempt };
        Self { table: retry(self.table), cut: retry(self.cut), ..self }
    }
}
