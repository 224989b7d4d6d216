//! Inheritance (Goeman and Finos 2012), on a forest.
//!
//! When a subtree dies out, the shares in the rest of its parent's subtree all grow by one factor.
//! With the nodes in preorder that is one range, so each rejection takes logarithmic time.

mod scaled_minima;

use scaled_minima::ScaledMinima;

use super::Workspace;
use super::dagger::effective_counts;
use super::relatives::families;
use super::sequential::{Shares, Span};
use crate::error::{Result, require};
use crate::graph::dag::{Dag, larger};
use crate::graph::lists::Lists;

/// Per-node entries end with one for an imagined parent of the roots.
pub struct Inheritance {
    shaffer: bool,
    children: Lists,
    parent: Vec<u32>,
    leaves: Vec<f64>,
    /// Where each subtree starts and ends in the preorder.
    subtrees: Vec<(u32, u32)>,
    preorder: Vec<u32>,
}

#[derive(Default)]
struct Scratch {
    /// The alpha that each candidate needs.
    needed: ScaledMinima,
    /// The leaves of each node's children that are not extinct.
    living: Vec<f64>,
}

impl Inheritance {
    /// # Errors
    /// If the graph is not a forest.
    pub fn new(dag: &Dag, shaffer: bool) -> Result<Self> {
        require(dag.is_forest(), "graph: not a forest")?;
        let (size, children) = (dag.size(), families(dag));
        let (mut leaves, sizes) = effective_counts(dag);
        leaves.push(dag.leaves().len() as f64);
        let (mut parent, mut preorder) = (vec![0; size], vec![0; size]);
        let mut subtrees = vec![(0, size as u32); size + 1];
        for &node in [size as u32].iter().chain(&dag.levels.values) {
            let mut next = subtrees[node as usize].0 + u32::from(node != size as u32);
            for &child in children.get(node as usize) {
                let end = next + sizes[child as usize] as u32;
                (parent[child as usize], subtrees[child as usize]) = (node, (next, end));
                preorder[next as usize] = child;
                next = end;
            }
        }
        Ok(Self {
            shaffer,
            children,
            parent,
            leaves,
            subtrees,
            preorder,
        })
    }

    fn is_leaf(&self, node: u32) -> bool {
        self.children.get(node as usize).is_empty()
    }

    /// The child that enters sooner by Shaffer's factor. The factor lapses once a sibling has
    /// entered, so only a child that is first thanks to it gains anything.
    fn favoured(&self, parent: usize, p: &[f64]) -> Option<u32> {
        let family = self.children.get(parent);
        if !self.shaffer || parent == p.len() || family.len() < 2 {
            return None;
        }
        let leaves = family.iter().copied().filter(|&child| self.is_leaf(child));
        let best_leaf = leaves.min_by(|&a, &b| p[a as usize].total_cmp(&p[b as usize]))?;
        let mut inner = family.iter().copied().filter(|&child| !self.is_leaf(child));
        match (inner.next(), inner.next()) {
            (None, _) => Some(best_leaf),
            (Some(only), None) => {
                let per_leaf = p[only as usize] / self.leaves[only as usize];
                (per_leaf * self.discount(parent) <= p[best_leaf as usize]).then_some(only)
            }
            _ => None,
        }
    }

    fn discount(&self, parent: usize) -> f64 {
        (self.leaves[parent] - 1.0) / self.leaves[parent]
    }

    fn open_family(&self, parent: usize, p: &[f64], limit: f64, needed: &mut ScaledMinima) {
        let (favoured, total) = (self.favoured(parent, p), self.leaves[p.len()]);
        for &child in self.children.get(parent) {
            let is_favoured = favoured == Some(child);
            let child = child as usize;
            let value = p[child]
                * if is_favoured {
                    self.discount(parent)
                } else {
                    1.0
                };
            if value <= limit {
                let position = self.subtrees[child].0 as usize;
                needed.set(position, value * total / self.leaves[child]);
            }
        }
    }

    /// Hands a rejected leaf's share, and that of each ancestor that dies out with it, on.
    fn bequeath(&self, leaf: usize, Scratch { needed, living }: &mut Scratch) {
        let mut extinct = leaf;
        while let Some(&parent) = self.parent.get(extinct) {
            let parent = parent as usize;
            let before = living[parent];
            living[parent] -= self.leaves[extinct];
            if living[parent] > 0.0 {
                let (start, end) = self.subtrees[parent];
                return needed.scale(start as usize..end as usize, living[parent] / before);
            }
            extinct = parent;
        }
    }
}

impl Shares for Inheritance {
    fn levels(&self, _: &Dag, p: &[f64], span: Span, space: &mut Workspace, levels: &mut [f64]) {
        let state: &mut Scratch = space.get();
        state.needed.reset(p.len());
        state.living.clone_from(&self.leaves);
        self.open_family(p.len(), p, span.to, &mut state.needed);
        levels.fill(f64::INFINITY);
        let mut level = span.from;
        while state.needed.least() <= span.to {
            level = larger(level, state.needed.least());
            let position = state.needed.position_of_least();
            let node = self.preorder[position];
            levels[node as usize] = level;
            state.needed.set(position, f64::INFINITY);
            if self.is_leaf(node) {
                self.bequeath(node as usize, state);
            } else {
                self.open_family(node as usize, p, span.to, &mut state.needed);
            }
        }
    }
}
