//! The graph in flat arrays, and the sets of its nodes.

pub mod dag;
pub mod indices;
pub mod lists;
pub mod sets;
