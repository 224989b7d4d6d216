//! The numerics of Weighted Focused BH, free of Python.
//!
//! Nodes are the integers `0..size`. A procedure is prepared once for a graph and then run on
//! many vectors of p-values, with a [`procedure::Workspace`] per thread.

#[macro_use]
mod vector;

pub mod batch;
pub mod competitors;
pub mod dag;
pub mod error;
pub mod filters;
pub mod indices;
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
