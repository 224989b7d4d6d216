//! What a model is made of: its truth, its noise and its test.

use std::sync::Arc;

use crate::graph::sets::Sets;

/// Which nodes are non-null. In the first two, some leaves are, and so are all their ancestors.
#[derive(Debug)]
pub enum Choice {
    /// So many leaves, with every choice as likely.
    Scattered(usize),
    /// The marked nodes come in a random order, each with all its leaves, until there are so many.
    Clustered(usize, Vec<bool>),
    /// A mark per node.
    Given(Vec<bool>),
}

/// A statistic's noise is `own Z_i + shared Z_0`.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub own: f64,
    pub shared: f64,
}

/// How the nodes' statistics hang together.
#[derive(Debug)]
pub enum Dependence {
    Equal(Noise),
    /// Node `i` has the noise `own[i] Z_i`, plus row `i` of `loadings` times the factors.
    Factors {
        own: Vec<f64>,
        loadings: Vec<f64>,
    },
    /// Only the leaves have a mean and noise. A node's statistic is the sum over the leaves among
    /// its descendants, times its scale. The nodes that have a scale come first, and are tested.
    Sums {
        noise: Noise,
        descendants: Arc<Sets>,
        scales: Vec<f64>,
    },
}

/// How a statistic becomes a p-value. The default is a one-sided z test.
#[derive(Clone, Copy, Debug, Default)]
pub struct Test {
    /// The degrees of freedom of a t test, in which each node estimates its own variance.
    pub df: Option<f64>,
    /// Each effect then takes a random sign.
    pub two_sided: bool,
}

/// All that a `Model` needs beside its graph.
#[derive(Debug)]
pub struct Design {
    pub choice: Choice,
    /// Each node's mean, were it non-null.
    pub means: Vec<f64>,
    pub dependence: Dependence,
    pub test: Test,
    /// Which of the tested nodes count as leaves in the scores.
    pub scored_leaves: Vec<bool>,
}
