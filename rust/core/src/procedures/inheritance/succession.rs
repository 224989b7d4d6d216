//! The rejections one by one, as alpha rises.
//!
//! When a subtree dies out, the shares in the rest of its parent's subtree all grow by one factor.
//! With the nodes in preorder that is one range, so each rejection takes logarithmic time.

use super::scaled_minima::ScaledMinima;
use crate::graph::dag::larger;
use crate::procedures::relatives::Forest;

pub struct Succession<'a> {
    forest: &'a Forest,
    leaves: &'a [f64],
    needs: &'a [f64],
    /// By place.
    nodes: Vec<Node>,
    /// The places in preorder.
    preorder: Vec<u32>,
    /// The alpha that each candidate needs, in preorder.
    candidates: ScaledMinima,
}

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    /// Of its subtree, in the preorder.
    start: u32,
    size: u32,
    /// The leaves of its children that are not extinct.
    living: f64,
}

impl<'a> Succession<'a> {
    pub(crate) fn new(forest: &'a Forest, leaves: &'a [f64], needs: &'a [f64]) -> Self {
        let lone = |&living| Node {
            parent: 0,
            start: 0,
            size: 1,
            living,
        };
        let mut nodes: Vec<Node> = leaves.iter().map(lone).collect();
        for &parent in forest.parents.iter().rev() {
            nodes[parent].size += forest
                .children(parent)
                .map(|child| nodes[child].size)
                .sum::<u32>();
        }
        let mut preorder = vec![0; nodes.len()];
        for &parent in &forest.parents {
            let mut next = nodes[parent].start + 1;
            for child in forest.children(parent) {
                (nodes[child].parent, nodes[child].start) = (parent as u32, next);
                preorder[next as usize] = child as u32;
                next += nodes[child].size;
            }
        }
        let candidates = ScaledMinima::new(nodes.len());
        Self {
            forest,
            leaves,
            needs,
            nodes,
            preorder,
            candidates,
        }
    }

    /// The alpha at which each place enters; infinite above 1.
    pub(crate) fn levels(mut self) -> Vec<f64> {
        let (mut levels, mut level) = (vec![f64::INFINITY; self.nodes.len()], 0.0);
        self.candidates.set(0, 0.0);
        while self.candidates.least() <= 1.0 {
            level = larger(level, self.candidates.least());
            let position = self.candidates.position_of_least();
            let place = self.preorder[position] as usize;
            levels[place] = level;
            self.candidates.set(position, f64::INFINITY);
            for child in self.forest.children(place) {
                let needed = self.needs[child] * self.leaves[0] / self.leaves[child];
                self.candidates
                    .set(self.nodes[child].start as usize, needed);
            }
            if self.forest.children(place).is_empty() {
                self.bequeath(place);
            }
        }
        levels
    }

    /// Hands on a rejected leaf's share, and that of each ancestor that dies out with it.
    fn bequeath(&mut self, mut extinct: usize) {
        while extinct > 0 {
            let parent = self.nodes[extinct].parent as usize;
            let Node {
                start,
                size,
                living: before,
                ..
            } = self.nodes[parent];
            let living = before - self.leaves[extinct];
            self.nodes[parent].living = living;
            if living > 0.0 {
                return self
                    .candidates
                    .scale(start as usize..(start + size) as usize, living / before);
            }
            extinct = parent;
        }
    }
}
