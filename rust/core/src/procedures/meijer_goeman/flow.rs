//! The rejections one by one, on a graph where they move mass from one parent to another.
//!
//! Nodes go by their places in breadth-first order, where relatives lie together in memory.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::mem::replace;

use crate::graph::dag::Dag;
use crate::graph::lists::Lists;
use crate::procedures::sequential::Span;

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
    /// By the bits of p-value over mass. Masses only grow, so a node's best entry is its latest.
    candidates: BinaryHeap<Reverse<(u64, u32)>>,
    /// Nodes whose mass has yet to be passed on, the deepest first.
    stale: BinaryHeap<u32>,
    /// Rejected, but their relatives have yet to hear of it.
    entering: VecDeque<u32>,
}

impl Flow {
    pub fn new(dag: &Dag, masses: &[f64], any_parent: bool) -> Self {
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

    pub fn levels(&self, dag: &Dag, p: &[f64], span: Span, run: &mut Run, levels: &mut [f64]) {
        let order = &dag.levels.values;
        (run.level, run.limit, run.open_leaves) = (span.from, span.to, self.leaf_count);
        run.candidates.clear();
        run.nodes.clear();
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
        loop {
            while let Some(place) = run.entering.pop_front() {
                levels[order[place as usize] as usize] = run.level;
                self.tell_relatives(place as usize, run);
            }
            match run.best() {
                Some((needed, place)) if needed <= run.level => run.reject(place),
                // Moving mass is the costly step, so it waits until nothing enters without it.
                _ if !run.stale.is_empty() => self.pass_mass_up(run),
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
            } else if node.open_parents == 0 {
                run.offer(child, node.held);
            } else {
                run.mark_stale(child);
            }
        }
    }

    fn pass_mass_up(&self, run: &mut Run) {
        while let Some(place) = run.stale.pop() {
            let node = &mut run.nodes[place as usize];
            node.is_stale = false;
            if node.is_rejected {
                continue;
            }
            if node.open_parents == 0 {
                let held = node.held;
                run.offer(place, held);
                continue;
            }
            let each = node.held / f64::from(node.open_parents);
            let more = each - replace(&mut node.sent, each);
            for &parent in self.parents.get(place as usize) {
                if !run.nodes[parent as usize].is_rejected {
                    run.nodes[parent as usize].held += more;
                    run.mark_stale(parent);
                }
            }
        }
    }
}

impl Run {
    fn offer(&mut self, place: u32, mass: f64) {
        let p = self.nodes[place as usize].p;
        if p / mass * self.open_leaves as f64 <= self.level {
            self.reject(place);
        } else if p <= self.limit {
            self.candidates.push(Reverse(((p / mass).to_bits(), place)));
        }
    }

    /// The least alpha at which a node would enter now, and that node.
    fn best(&mut self) -> Option<(f64, u32)> {
        loop {
            let &Reverse((key, place)) = self.candidates.peek()?;
            if !self.nodes[place as usize].is_rejected {
                return Some((f64::from_bits(key) * self.open_leaves as f64, place));
            }
            self.candidates.pop();
        }
    }

    fn reject(&mut self, place: u32) {
        if !replace(&mut self.nodes[place as usize].is_rejected, true) {
            self.entering.push_back(place);
        }
    }

    fn mark_stale(&mut self, place: u32) {
        if !replace(&mut self.nodes[place as usize].is_stale, true) {
            self.stale.push(place);
        }
    }
}
