//! The reader and the writer of each format. None of them knows another.

pub(super) mod att;
pub(super) mod ba;
pub(super) mod dot;
pub(super) mod fado;
pub(super) mod jflap;
pub(super) mod json;
pub(super) mod mata;
pub(super) mod table;
pub(super) mod timbuk;
pub(super) mod words;
