//! Permutation tests. Permutation `r` reads its own block of one random stream.

pub mod enrichment;
pub mod global_test;
pub mod set_sums;
pub mod shuffles;
pub mod tally;
