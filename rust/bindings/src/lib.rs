//! The Rust engine, with the methods of `wfbh._engine.protocol`'s protocols: arrays in, arrays out.

// PyO3 extracts arguments by value.
#![allow(clippy::needless_pass_by_value)]

mod convert;
mod dag;
mod gene_sets;
mod procedure;
mod rank_test;
mod simulation;
mod smoothing;
mod waiting;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::convert::copy_checked;
    #[pymodule_export]
    use crate::dag::Graph;
    #[pymodule_export]
    use crate::gene_sets::Tally;
    #[pymodule_export]
    use crate::procedure::Procedure;
    #[pymodule_export]
    use crate::rank_test::RankTest;
    #[pymodule_export]
    use crate::simulation::Model;
    #[pymodule_export]
    use crate::smoothing::Sets;
}
