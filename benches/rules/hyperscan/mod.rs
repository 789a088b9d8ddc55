//! Hyperscan in this process. It is loaded at run time, so nothing needs it to build.

mod cache;
mod database;
mod ffi;

pub use database::{Database, Mode, accepted};
