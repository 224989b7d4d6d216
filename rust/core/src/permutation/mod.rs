//! Permutation tests. Permutation `r` reads its own block of one random stream.

pub mod designs;
pub mod enrichment;
pub mod fisher_yates;
pub mod global_test;
pub mod rank_test;
pub mod set_sums;
mod shuffles;
pub mod tally;
