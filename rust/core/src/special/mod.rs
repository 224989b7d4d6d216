//! Special functions.

pub(crate) mod elementary;
pub mod normal;
pub mod normal_tables;
pub mod tails;
