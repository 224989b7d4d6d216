//! The nodes between two nested sets of discoveries, which can be settled without the others.
//!
//! Those of the inner set only add to the count, and those beyond the outer one stay out.

use std::ops::Range;

use super::LENIENCE;
use crate::graph::dag::larger;
use crate::procedures::ranks::{ceiling, largest_supported};
use crate::watch;

const NEVER: u32 = u32::MAX;
/// A smaller part is settled within a moment, however many passes it takes.
pub(super) const WATCHED_FROM: usize = 1 << 12;

#[derive(Clone, Copy)]
pub struct Node {
    pub id: u32,
    pub parents: u32,
    /// The p-value times the node's cost.
    pub price: f64,
    pub size: f64,
    /// What the allowance gains from the children beyond the band.
    pub beyond: f64,
}

impl Node {
    pub(crate) fn share_if_out(&self) -> f64 {
        self.size / f64::from(self.parents)
    }
}

/// A band within the band. The nodes before it are discoveries, and those after it are out.
#[derive(Clone)]
pub struct Part {
    pub nodes: Range<usize>,
    pub edges: Range<usize>,
}

/// Each part has its nodes from the top down, and its edges in the order of their parents,
/// counted from its own first node. So every pass is a flat loop over adjacent memory.
#[derive(Default)]
pub struct Band {
    pub nodes: Vec<Node>,
    pub edges: Vec<[u32; 2]>,
    /// For each node of the part in hand, the least level at which it passes.
    levels: Vec<f64>,
    /// The fewest discoveries in the part with which it could stay.
    needs: Vec<u32>,
    need_counts: Vec<u32>,
    dropped_nodes: Vec<Node>,
    dropped_edges: Vec<[u32; 2]>,
}

impl Band {
    /// With room for a whole graph, so that no later experiment allocates.
    pub(crate) fn clear(&mut self, nodes: usize, edges: usize) {
        fn empty<T>(buffer: &mut Vec<T>, room: usize) {
            buffer.clear();
            buffer.reserve(room);
        }
        empty(&mut self.nodes, nodes);
        empty(&mut self.dropped_nodes, nodes);
        empty(&mut self.levels, nodes);
        empty(&mut self.needs, nodes);
        empty(&mut self.need_counts, nodes + 2);
        empty(&mut self.edges, edges);
        empty(&mut self.dropped_edges, edges);
    }

    pub(crate) fn whole(&self) -> Part {
        Part {
            nodes: 0..self.nodes.len(),
            edges: 0..self.edges.len(),
        }
    }

    /// Takes the part in hand, with all its nodes in. Returns the least level at which each and
    /// its ancestors then pass. `inner` counts the discoveries that are not in the band.
    pub(crate) fn open(&mut self, part: &Part, inner: usize) -> &[f64] {
        self.needs.clear();
        self.needs.resize(part.nodes.len(), 0);
        self.weigh(part, inner + part.nodes.end);
        for &[parent, child] in &self.edges[part.edges.clone()] {
            let above = self.levels[parent as usize];
            self.levels[child as usize] = larger(self.levels[child as usize], above);
        }
        &self.levels
    }

    /// Splits the part in hand into its discoveries at `level`, and the rest.
    pub(crate) fn settle(&mut self, part: &Part, inner: usize, level: f64) -> [Part; 2] {
        let before = inner + part.nodes.start;
        let mut alive = part.nodes.len();
        while self.mark_failures(part, before, level) {
            let dropped = alive - self.step_up(part, alive);
            alive -= dropped;
            // P-values that were made for the purpose can need a pass per node.
            if alive == 0 || (part.nodes.len() >= WATCHED_FROM && !watch::goes_on(dropped)) {
                break;
            }
            self.weigh(part, before + alive);
        }
        self.split(part, alive)
    }

    /// Sets the levels, where there are `found` discoveries in all.
    fn weigh(&mut self, part: &Part, found: usize) {
        let (nodes, gains) = (&self.nodes[part.nodes.clone()], &mut self.levels);
        let gain = |(node, &need): (&Node, _)| {
            if need == NEVER {
                node.size
            } else {
                node.beyond
            }
        };
        gains.clear();
        gains.extend(nodes.iter().zip(&self.needs).map(gain));
        for &[parent, child] in self.edges[part.edges.clone()].iter().rev() {
            let (parent, child) = (parent as usize, child as usize);
            let share = gains[child] / f64::from(nodes[child].parents);
            gains[parent] += if self.needs[parent] == NEVER {
                0.0
            } else {
                share
            };
        }
        for (gain, node) in gains.iter_mut().zip(nodes) {
            *gain = node.price / (found as f64 + *gain);
        }
    }

    /// Tells whether a further node fails. The others get the count that they need at the least.
    fn mark_failures(&mut self, part: &Part, before: usize, level: f64) -> bool {
        let (nodes, mut any_fails) = (&self.nodes[part.nodes.clone()], false);
        for ((need, node), &own) in self.needs.iter_mut().zip(nodes).zip(&self.levels) {
            let (is_out, fails) = (*need == NEVER, own > level);
            let least = node.price / level * LENIENCE - (node.size - 1.0) - before as f64;
            *need = if is_out | fails {
                NEVER
            } else {
                ceiling(least).min(NEVER - 1)
            };
            any_fails |= fails && !is_out;
        }
        any_fails
    }

    /// Keeps the most nodes that could pay for themselves, which cuts long cascades short.
    fn step_up(&mut self, part: &Part, alive: usize) -> usize {
        for &[parent, child] in &self.edges[part.edges.clone()] {
            let above = self.needs[parent as usize];
            self.needs[child as usize] = self.needs[child as usize].max(above);
        }
        self.need_counts.clear();
        self.need_counts.resize(alive + 2, 0);
        for &need in &self.needs {
            self.need_counts[(need as usize).min(alive + 1)] += 1;
        }
        let most = largest_supported(&self.need_counts[..=alive]);
        for need in &mut self.needs {
            *need = if *need as usize <= most { *need } else { NEVER };
        }
        most
    }

    fn split(&mut self, part: &Part, kept: usize) -> [Part; 2] {
        let [kept_edges, dropped_edges] = match kept {
            0 => [0, part.edges.len()],
            _ if kept == part.nodes.len() => [part.edges.len(), 0],
            _ => self.move_dropped_back(part, kept as u32),
        };
        let (node, edge) = (part.nodes.start + kept, part.edges.start + kept_edges);
        [
            Part {
                nodes: part.nodes.start..node,
                edges: part.edges.start..edge,
            },
            Part {
                nodes: node..part.nodes.end,
                edges: edge..edge + dropped_edges,
            },
        ]
    }

    /// Returns the number of edges among the kept nodes, and among the others.
    fn move_dropped_back(&mut self, part: &Part, kept: u32) -> [usize; 2] {
        let (nodes, slots) = (&mut self.nodes[part.nodes.clone()], &mut self.needs);
        let mut next = [0, kept];
        self.dropped_nodes.clear();
        for (position, slot) in slots.iter_mut().enumerate() {
            let is_out = *slot == NEVER;
            *slot = next[usize::from(is_out)];
            next[usize::from(is_out)] += 1;
            if is_out {
                self.dropped_nodes.push(nodes[position]);
            } else {
                nodes[*slot as usize] = nodes[position];
            }
        }
        nodes[kept as usize..].copy_from_slice(&self.dropped_nodes);

        let (edges, mut count) = (&mut self.edges[part.edges.clone()], 0);
        self.dropped_edges.clear();
        for position in 0..edges.len() {
            let [parent, child] = edges[position].map(|end| slots[end as usize]);
            if parent >= kept {
                self.dropped_edges.push([parent - kept, child - kept]);
            } else if child >= kept {
                nodes[parent as usize].beyond += nodes[child as usize].share_if_out();
            } else {
                edges[count] = [parent, child];
                count += 1;
            }
        }
        edges[count..][..self.dropped_edges.len()].copy_from_slice(&self.dropped_edges);
        [count, self.dropped_edges.len()]
    }
}
