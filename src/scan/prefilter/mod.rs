//! Finding the offsets at which any of many short strings of byte sets begins.
//!
//! The strings are called windows. Those that begin with a literal are found by hashing, and the
//! others by their classes. Each way first marks offsets with a vector loop, and then confirms them.
//!
//! | Windows | Marked by | Confirmed by |
//! |---|---|---|
//! | Literals | [`grams`] | [`literals`] |
//! | Others | [`nibbles`] or [`permutes`] | [`matrix`] |

#[cfg(target_arch = "x86_64")]
mod buckets;
mod finder;
mod grams;
mod literals;
mod matrix;
#[cfg(target_arch = "x86_64")]
mod nibbles;
mod page;
#[cfg(target_arch = "x86_64")]
mod permutes;
#[cfg(test)]
mod tests;

pub(super) use finder::{Prefilter, PrefilterBuffers};
pub(super) use page::{Found, LOOKAHEAD, PAGE};
