//! Reading numbers and lists. Nothing is allocated for a count until the bytes behind it are there.

use super::LoadError::{self, Damaged};
use crate::automaton::RuleId;

pub(super) type Loaded<T> = Result<T, LoadError>;

pub(super) fn require(holds: bool, damage: &'static str) -> Loaded<()> {
    if holds { Ok(()) } else { Err(Damaged(damage)) }
}

/// The bytes that are still to read.
pub(super) struct Fields<'a>(pub(super) &'a [u8]);

impl<'a> Fields<'a> {
    pub(super) fn bytes(&mut self, len: usize) -> Loaded<&'a [u8]> {
        self.0.split_off(..len).ok_or(Damaged("a count runs past the end"))
    }

    pub(super) fn array<const N: usize>(&mut self) -> Loaded<[u8; N]> {
        let bytes = self.bytes(N)?;
        Ok(std::array::from_fn(|at| bytes[at]))
    }

    pub(super) fn byte(&mut self) -> Loaded<u8> {
        Ok(self.bytes(1)?[0])
    }

    pub(super) fn number(&mut self) -> Loaded<usize> {
        Ok(u32::from_le_bytes(self.array()?) as usize)
    }

    pub(super) fn rule(&mut self) -> Loaded<RuleId> {
        Ok(RuleId(u32::from_le_bytes(self.array()?)))
    }

    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Loaded<T>,
    ) -> Loaded<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    /// A number of one, two or four bytes.
    pub(super) fn narrow(&mut self, width: usize) -> Loaded<usize> {
        Ok(self.bytes(width)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }
}
