//! The rejections one by one, on a graph where they move mass from one parent to another.
//!
//! Nodes go by their places in breadth-first order, where relatives lie together in memory.

use std::collections::{BinaryHeap, VecDeque};
use std::mem::replace;

use super::queue::Queue;
use crate::graph::dag::Dag;
use crate::graph::lists::Lists;
use crate::procedures::sequential::Span;
use crate::watch;

/// Mass moves along about this many edges between two reports of progress.
const MOVES_PER_REPORT: usize = 1 << 18;

pub struct Flow {
    any_parent: bool,
    children: Lists,
    parents: Lists,
    masses: Vec<f64>,
    leaf_count: usize,
}

#[derive(Clone, Copy)]
struct Node {
    p: f64,
    /// What reaches it from the unrejected leaves.
    held: f64,
    /// What each of its unrejected parents has had from it.
    sent: f64,
    open_parents: u32,
    is_rejected: bool,
    is_stale: bool,
}

#[derive(Default)]
pub struct Run {
    level: f64,
    limit: f64,
    open_leaves: usize,
    nodes: Vec<Node>,
    /// By p-value over mass.
    candidates: Queue,
    /// Nodes whose mass has yet to be passed on, the deepest first.
    stale: BinaryHeap<u32>,
    /// Rejected, but their relatives have yet to hear of it.
    entering: VecDeque<u32>,
}

impl Flow {
    pub(crate) fn new(dag: &Dag, masses: &[f64], any_parent: bool) -> Self {
        let (order, mut places) = (&dag.levels.values, vec![0; dag.size()]);
        for (place, &node) in (0..).zip(order) {
            places[node as usize] = place;
        }
        let edges = dag
            .edges()
            .map(|(parent, child)| (places[parent], places[child]));
        Self {
            any_parent,
            children: Lists::from_pairs(dag.size(), edges.clone()),
            parents: Lists::from_pairs(dag.size(), edges.map(|(parent, child)| (child, parent))),
            masses: order.iter().map(|&node| masses[node as usize]).collect(),
            leaf_count: dag.leaves().len(),
        }
    }

    pub(crate) fn levels(
        &self,
        dag: &Dag,
        p: &[f64],
        span: Span,
        run: &mut Run,
        levels: &mut [f64],
    ) {
        let order = &dag.levels.values;
        (run.level, run.limit, run.open_leaves) = (span.from, span.to, self.leaf_count);
        run.candidates.reset(p.len());
        run.nodes.clear();
        // A run that was stopped leaves these filled.
        run.stale.clear();
        run.entering.clear();
        let nodes = order.iter().zip(&self.masses).zip(self.parents.iter());
        run.nodes
            .extend(nodes.map(|((&node, &held), parents)| Node {
                p: p[node as usize],
                held,
                sent: held / parents.len().max(1) as f64,
                open_parents: parents.len() as u32,
                is_rejected: false,
                is_stale: false,
            }));
        for root in 0..dag.levels.starts[1] {
            run.offer(root, self.masses[root as usize]);
        }
        levels.fill(f64::INFINITY);
        let (mut entered, mut moves) = (0, 0);
        loop {
            if moves >= MOVES_PER_REPORT {
                if !watch::goes_on(entered) {
                    return;
                }
                (entered, moves) = (0, 0);
            }
            while let Some(place) = run.entering.pop_front() {
                entered += 1;
                levels[order[place as usize] as usize] = run.level;
                self.tell_relatives(place as usize, run);
            }
            match run.best() {
                Some((needed, place)) if needed <= run.level => run.reject(place),
                // Moving mass is the costly step, so it waits until nothing enters without it.
                _ if !run.stale.is_empty() => moves += self.pass_mass_up(run),
                Some((needed, _)) if needed <= span.to => run.level = needed,
                _ => return,
            }
        }
    }

    fn tell_relatives(&self, place: usize, run: &mut Run) {
        if self.any_parent {
            for &parent in self.parents.get(place) {
                run.reject(parent);
            }
        }
        run.open_leaves -= usize::from(self.children.get(place).is_empty());
        for &child in self.children.get(place) {
            run.nodes[child as usize].open_parents -= 1;
            let node = run.nodes[child as usize];
            if node.is_rejected {
                continue;
            }
            if self.any_parent {
                let rejected = self.parents.get(child as usize).len() as u32 - node.open_parents;
                run.offer(child, node.sent * f64::from(rejected));
            } else {
                run.receive(child, 0.0);
            }
        }
    }

    /// Returns the number of edges that it went along.
    fn pass_mass_up(&self, run: &mut Run) -> usize {
        let mut moves = 0;
        while let Some(place) = run.stale.pop() {
            let node = &mut run.nodes[place as usize];
            node.is_stale = false;
            if node.is_rejected || node.open_parents == 0 {
                continue;
            }
            let each = node.held / f64::from(node.open_parents);
            let more = each - replace(&mut node.sent, each);
            for &parent in self.parents.get(place as usize) {
                run.receive(parent, more);
            }
            moves += self.parents.get(place as usize).len();
        }
        moves
    }
}

impl Run {
    fn offer(&mut self, place: u32, mass: f64) {
        let p = self.nodes[place as usize].p;
        if p / mass * self.open_leaves as f64 <= self.level {
            self.reject(place);
        } else if p <= self.limit {
            self.candidates.lower(place, p / mass);
        }
    }

    /// The least alpha at which a node would enter now, and that node.
    fn best(&mut self) -> Option<(f64, u32)> {
        loop {
            let (key, place) = self.candidates.least()?;
            if !self.nodes[place as usize].is_rejected {
                return Some((key * self.open_leaves as f64, place));
            }
            self.candidates.remove_least();
        }
    }

    fn reject(&mut self, place: u32) {
        if !replace(&mut self.nodes[place as usize].is_rejected, true) {
            self.entering.push_back(place);
        }
    }

    /// A node keeps its mass if it has no unrejected parent to pass it to.
    fn receive(&mut self, place: u32, more: f64) {
        let node = &mut self.nodes[place as usize];
        if node.is_rejected {
            return;
        }
        node.held += more;
        if node.open_parents == 0 {
            let held = node.held;
            self.offer(place, held);
        } else if !replace(&mut node.is_stale, true) {
            self.stale.push(place);
        }
    }
}
