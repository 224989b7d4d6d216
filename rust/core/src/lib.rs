//! The numerics of false discovery rate control on hierarchies, free of Python.
//!
//! Nodes are the integers `0..size`. A procedure is prepared once for a graph and then run on
//! many vectors of p-values, with a [`procedures::Workspace`] per thread.

#[macro_use]
mod vector;

pub mod batch;
pub mod error;
pub mod graph;
pub mod lanes;
pub mod permutation;
pub mod pool;
pub mod procedures;
pub mod simulation;
pub mod smoothing;
pub mod sort;
pub mod special;
pub mod watch;
