//! The numerics of Weighted Focused BH, free of Python.
//!
//! Nodes are the integers `0..size`. A procedure is prepared once for a graph and then run on
//! many vectors of p-values, with a [`procedure::Workspace`] per thread.

/// Compiles a loop once per vector width and picks one at run time, so builds stay portable.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx2+popcnt",
            "x86_64+avx2+popcnt",
        ))]
        $function
    };
}

pub mod batch;
pub mod competitors;
pub mod dag;
pub mod error;
pub mod filters;
pub mod lists;
pub mod normal;
pub mod pool;
pub mod procedure;
pub mod sets;
pub mod simulation;
pub mod smoothing;
pub mod tails;
pub mod threshold;
pub mod weights;
