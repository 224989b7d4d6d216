//! STAR (Lei, Ramdas and Fithian 2021), which peels the graph from below by masked p-values.

use std::collections::BinaryHeap;

use super::adjusted::tidy;
use super::relatives::parent_lists;
use super::threshold::SLACK;
use super::{Rule, Workspace};
use crate::graph::dag::{Dag, smaller};
use crate::graph::lists::Lists;
use crate::sort::Sorter;

const DECIMALS: f64 = 1e12;
const ROUNDED_FROM: f64 = 1e-7;

pub struct Star {
    q: f64,
    pstar: f64,
    parents: Lists,
    child_counts: Vec<u32>,
}

#[derive(Default)]
struct Scratch {
    masked: Vec<f64>,
    sorter: Sorter,
    children_left: Vec<u32>,
    /// Nodes that lost their last child after their turn had come, by their masked value's bits.
    overdue: BinaryHeap<(u64, usize)>,
    batch: Vec<usize>,
}

impl Star {
    pub fn new(dag: &Dag, q: f64, pstar: f64) -> Self {
        let mut child_counts = vec![0; dag.size()];
        for (parent, _) in dag.edges() {
            child_counts[parent] += 1;
        }
        Self {
            q,
            pstar,
            parents: parent_lists(dag),
            child_counts,
        }
    }

    /// Rounded, since the last bit of 1 - 0.7 would otherwise tell it from 0.3.
    fn mask(&self, p: f64) -> f64 {
        let masked = smaller(p, (1.0 - p) * (self.pstar / (1.0 - self.pstar)));
        if masked < ROUNDED_FROM {
            return masked;
        }
        (masked * DECIMALS + 0.5) as i64 as f64 / DECIMALS
    }

    /// Peels until the estimated FDP is at most `goal`. `leave` hears of each node that goes, and
    /// of the least estimate among the sets that held it.
    fn peel(&self, p: &[f64], goal: f64, space: &mut Workspace, mut leave: impl FnMut(usize, f64)) {
        let Scratch {
            masked,
            sorter,
            children_left,
            overdue,
            batch,
        } = space.get();
        masked.clear();
        masked.extend(p.iter().map(|&value| self.mask(value)));
        children_left.clone_from(&self.child_counts);
        overdue.clear();
        batch.clear();
        let (mut size, mut large) = (p.len(), p.iter().filter(|&&p| p > self.pstar).count());
        let mut least = f64::INFINITY;
        let is_tie =
            |&a: &u32, &b: &u32| masked[a as usize].to_bits() == masked[b as usize].to_bits();
        for ties in sorter.ascending(masked).chunk_by(is_tie).rev() {
            let turn = masked[ties[0] as usize];
            batch.extend(
                (ties.iter().map(|&node| node as usize)).filter(|&node| children_left[node] == 0),
            );
            while !batch.is_empty() {
                least = smaller(
                    least,
                    (1 + large) as f64 / ((1.0 - self.pstar) * (1 + size) as f64),
                );
                if least <= goal {
                    return;
                }
                for node in batch.drain(..) {
                    leave(node, least);
                    size -= 1;
                    large -= usize::from(p[node] > self.pstar);
                    for &parent in self.parents.get(node) {
                        let parent = parent as usize;
                        children_left[parent] -= 1;
                        if children_left[parent] == 0 && masked[parent] >= turn {
                            overdue.push((masked[parent].to_bits(), parent));
                        }
                    }
                }
                let greatest = overdue.peek().map(|&(bits, _)| bits);
                while overdue
                    .peek()
                    .is_some_and(|&(bits, _)| Some(bits) == greatest)
                {
                    batch.extend(overdue.pop().map(|(_, node)| node));
                }
            }
        }
    }
}

impl Rule for Star {
    fn decide(&self, _: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        rejected.fill(true);
        self.peel(p, self.q * SLACK, space, |node, _| rejected[node] = false);
    }

    fn adjust(&self, _: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        self.peel(p, 0.0, space, |node, least| adjusted[node] = least);
        tidy(adjusted, self.q);
    }
}
