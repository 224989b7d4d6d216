//! Special functions.

pub(crate) mod elementary;
pub mod normal;
pub mod normal_tables;
mod pieces;
pub mod student;
pub mod tails;
