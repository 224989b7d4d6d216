//! Special functions.

pub mod normal;
pub mod tails;
