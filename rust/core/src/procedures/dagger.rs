//! DAGGER, which tests depth by depth.

use statrs::function::gamma::digamma;

use super::ranks::{ceiling, largest_supported};
use super::threshold::SLACK;
use super::{Rule, Workspace};
use crate::graph::dag::Dag;

#[derive(Default)]
struct Scratch {
    ranks: Vec<u32>,
    rank_counts: Vec<u32>,
}

/// DAGGER (Ramdas, Chen, Wainwright and Jordan 2019). After `R` rejections, the level of node `i`
/// at rank `r` is `slopes[i] (offsets[i] + r + R)`.
#[derive(Debug)]
pub struct Dagger {
    pub(super) slopes: Vec<f64>,
    pub(super) offsets: Vec<f64>,
}

impl Dagger {
    /// The rule at level `q`; reshaped, it suits any dependence.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Rule, Workspace, dagger::Dagger};
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// let (rule, mut rejected) = (Dagger::new(&fork, 0.05, false), [false; 3]);
    /// rule.decide(&fork, &[0.01, 0.01, 0.9], &mut Workspace::default(), &mut rejected);
    /// assert_eq!(rejected, [true, true, false]);
    /// ```
    pub fn new(dag: &Dag, q: f64, reshaped: bool) -> Self {
        let leaves = dag.leaves();
        let (effective_leaves, effective_nodes) = effective_counts(dag);
        let (slopes, offsets) = (0..dag.size())
            .map(|node| {
                let n = effective_nodes[node];
                let slope = q * SLACK * effective_leaves[node] / leaves.len() as f64 / n;
                if !reshaped {
                    return (slope, n - 1.0);
                }
                let depth = f64::from(dag.depth[node]);
                let nodes_so_far = f64::from(dag.levels.starts[dag.depth[node] as usize]);
                (
                    slope / (digamma(n + nodes_so_far) - digamma(n + depth - 1.0)),
                    1.0 - depth,
                )
            })
            .unzip();
        Self { slopes, offsets }
    }
}

/// The leaves and the nodes at or below each node, each shared equally among its parents.
pub(super) fn effective_counts(dag: &Dag) -> (Vec<f64>, Vec<f64>) {
    let (mut leaves, mut nodes) = (vec![0.0; dag.size()], vec![1.0; dag.size()]);
    for leaf in dag.leaves() {
        leaves[leaf as usize] = 1.0;
    }
    for (parent, child) in dag.edges().rev() {
        let parents = f64::from(dag.parent_counts[child]);
        leaves[parent] += leaves[child] / parents;
        nodes[parent] += nodes[child] / parents;
    }
    (leaves, nodes)
}

impl Rule for Dagger {
    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let Scratch { ranks, rank_counts } = space.get();
        rejected.fill(true);
        let mut so_far = 0;
        for (level, nodes) in dag.levels.iter().enumerate() {
            for (parent, child) in dag.edges_into(level) {
                rejected[child] &= rejected[parent];
            }
            // Levels rise linearly, so each candidate's first passing rank has a closed form.
            let never = nodes.len() as u32 + 1;
            ranks.clear();
            ranks.extend(nodes.iter().map(|&node| {
                let node = node as usize;
                let needed = p[node] / self.slopes[node] - self.offsets[node] - so_far as f64;
                if rejected[node] {
                    ceiling(needed).clamp(1, never)
                } else {
                    never
                }
            }));
            let count = largest_supported_rank(ranks, rank_counts);
            for (&node, &rank) in nodes.iter().zip(ranks.iter()) {
                rejected[node as usize] = rank as usize <= count;
            }
            so_far += count;
        }
    }
}

/// The largest `r` for which `r` of the ranks are at most `r`. None may exceed their number + 1.
fn largest_supported_rank(ranks: &[u32], counts: &mut Vec<u32>) -> usize {
    counts.clear();
    counts.resize(ranks.len() + 2, 0);
    for &rank in ranks {
        counts[rank as usize] += 1;
    }
    largest_supported(&counts[..=ranks.len()])
}
