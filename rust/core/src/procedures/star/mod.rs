//! STAR (Lei, Ramdas and Fithian 2021), which peels the graph from below by masked p-values.

mod frontier;

use frontier::Frontier;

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
}

#[derive(Clone, Copy)]
struct Entry {
    stage: u64,
    node: u32,
    is_large: bool,
}

#[derive(Default)]
struct Scratch {
    sorter: Sorter,
    entries: Vec<Entry>,
    frontier: Frontier,
    batch: Vec<u32>,
}

impl Star {
    pub(crate) fn new(dag: &Dag, q: f64, pstar: f64) -> Self {
        let parents = parent_lists(dag);
        Self { q, pstar, parents }
    }

    /// Rounded, since the last bit of 1 - 0.7 would otherwise tell it from 0.3.
    fn mask(&self, p: f64) -> f64 {
        let masked = smaller(p, (1.0 - p) * (self.pstar / (1.0 - self.pstar)));
        if masked < ROUNDED_FROM {
            return masked;
        }
        (masked * DECIMALS + 0.5) as i64 as f64 / DECIMALS
    }

    fn estimate(&self, large: usize, size: usize) -> f64 {
        (1 + large) as f64 / ((1.0 - self.pstar) * (1 + size) as f64)
    }

    /// Peels until the estimated FDP is at most `goal`. `leave` hears of each node that goes, and
    /// of the least estimate among the sets that held it.
    fn peel(
        &self,
        dag: &Dag,
        p: &[f64],
        goal: f64,
        space: &mut Workspace,
        mut leave: impl FnMut(usize, f64),
    ) {
        let Scratch {
            sorter,
            entries,
            frontier,
            batch,
        } = space.get();
        let is_large = |node: u32| p[node as usize] > self.pstar;
        frontier.masked.clear();
        frontier
            .masked
            .extend(p.iter().map(|&value| self.mask(value)));
        frontier.find_stages(dag);
        entries.clear();
        entries.extend(
            sorter
                .ascending(&frontier.stages)
                .iter()
                .map(|&node| Entry {
                    stage: frontier.stages[node as usize].to_bits(),
                    node,
                    is_large: is_large(node),
                }),
        );
        let count_large = |entries: &[Entry]| entries.iter().filter(|entry| entry.is_large).count();
        let (mut size, mut large, mut least) = (p.len(), count_large(entries), f64::INFINITY);
        for stage in entries.chunk_by(|a, b| a.stage == b.stage).rev() {
            least = smaller(least, self.estimate(large, size));
            if least <= goal {
                return;
            }
            // The order within a stage matters only if a set on the way could set a record.
            let large_after = large - count_large(stage);
            if stage.len() == 1 || self.estimate(large_after, size - 1) >= least {
                for entry in stage {
                    leave(entry.node as usize, least);
                }
                (size, large) = (size - stage.len(), large_after);
                continue;
            }
            for entry in stage {
                frontier.expose_if_childless(entry.node);
            }
            while !frontier.exposed.is_empty() {
                least = smaller(least, self.estimate(large, size));
                if least <= goal {
                    return;
                }
                frontier.peel(&self.parents, batch);
                for &node in batch.iter() {
                    leave(node as usize, least);
                    (size, large) = (size - 1, large - usize::from(is_large(node)));
                }
            }
        }
    }
}

impl Rule for Star {
    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        rejected.fill(true);
        self.peel(dag, p, self.q * SLACK, space, |node, _| {
            rejected[node] = false;
        });
    }

    fn adjust(&self, dag: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        self.peel(dag, p, 0.0, space, |node, least| adjusted[node] = least);
        tidy(adjusted, self.q);
    }
}
