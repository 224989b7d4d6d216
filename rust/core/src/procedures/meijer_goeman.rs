//! Meijer and Goeman (2015). A node's share is its mass over the number of unrejected leaves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Workspace;
use super::dagger::effective_counts;
use super::relatives::{families, parent_lists};
use super::sequential::{Shares, Span};
use crate::graph::dag::Dag;
use crate::graph::lists::Lists;

pub struct MeijerGoeman {
    any_parent: bool,
    children: Lists,
    parents: Lists,
    leaf_count: usize,
    untouched: Vec<Node>,
}

#[derive(Clone, Copy)]
struct Node {
    /// What reaches it from the unrejected leaves.
    held: f64,
    /// What each of its unrejected parents has had from it.
    sent: f64,
    open_parents: u32,
    is_rejected: bool,
    is_stale: bool,
}

#[derive(Default)]
struct Scratch {
    nodes: Vec<Node>,
    /// By the bits of p-value over mass. Masses only grow, so a node's best entry is its latest.
    candidates: BinaryHeap<Reverse<(u64, usize)>>,
    /// Nodes whose mass has yet to be passed on, the deepest first.
    stale: BinaryHeap<(u32, u32)>,
    entering: Vec<u32>,
}

impl MeijerGoeman {
    pub fn new(dag: &Dag, any_parent: bool) -> Self {
        let (leaves, _) = effective_counts(dag);
        let untouched = leaves.iter().zip(&dag.parent_counts);
        let untouched = untouched.map(|(&held, &open_parents)| Node {
            held,
            sent: held / f64::from(open_parents.max(1)),
            open_parents,
            is_rejected: false,
            is_stale: false,
        });
        Self {
            any_parent,
            children: families(dag),
            parents: parent_lists(dag),
            leaf_count: dag.leaves().len(),
            untouched: untouched.collect(),
        }
    }
}

impl Shares for MeijerGoeman {
    fn levels(&self, dag: &Dag, p: &[f64], span: Span, space: &mut Workspace, levels: &mut [f64]) {
        let state: &mut Scratch = space.get();
        state.nodes.clone_from(&self.untouched);
        state.candidates.clear();
        let mut run = Run {
            rule: self,
            dag,
            p,
            limit: span.to,
            open_leaves: self.leaf_count,
            state,
        };
        for &root in dag.levels.get(0) {
            run.offer(root as usize, self.untouched[root as usize].held);
        }
        levels.fill(f64::INFINITY);
        let mut level = span.from;
        loop {
            match run.best() {
                Some((needed, node)) if needed <= level => run.reject(node, level, levels),
                // Moving mass is the costly step, so it waits until nothing enters without it.
                _ if !run.state.stale.is_empty() => run.pass_mass_up(),
                Some((needed, _)) if needed <= span.to => level = needed,
                _ => return,
            }
        }
    }
}

struct Run<'a> {
    rule: &'a MeijerGoeman,
    dag: &'a Dag,
    p: &'a [f64],
    limit: f64,
    open_leaves: usize,
    state: &'a mut Scratch,
}

impl Run<'_> {
    fn offer(&mut self, node: usize, mass: f64) {
        // No share is above 1.
        if self.p[node] <= self.limit {
            let key = (self.p[node] / mass).to_bits();
            self.state.candidates.push(Reverse((key, node)));
        }
    }

    /// The least alpha at which a node would enter now, and that node.
    fn best(&mut self) -> Option<(f64, usize)> {
        loop {
            let &Reverse((key, node)) = self.state.candidates.peek()?;
            if !self.state.nodes[node].is_rejected {
                return Some((f64::from_bits(key) * self.open_leaves as f64, node));
            }
            self.state.candidates.pop();
        }
    }

    fn reject(&mut self, first: usize, level: f64, levels: &mut [f64]) {
        let rule = self.rule;
        self.state.nodes[first].is_rejected = true;
        self.state.entering.push(first as u32);
        while let Some(node) = self.state.entering.pop() {
            let node = node as usize;
            levels[node] = level;
            for &parent in rule.parents.get(node) {
                if !std::mem::replace(&mut self.state.nodes[parent as usize].is_rejected, true) {
                    self.state.entering.push(parent);
                }
            }
            self.open_leaves -= usize::from(rule.children.get(node).is_empty());
            for &child in rule.children.get(node) {
                self.lose_parent(child as usize);
            }
        }
    }

    fn lose_parent(&mut self, child: usize) {
        self.state.nodes[child].open_parents -= 1;
        let node = self.state.nodes[child];
        if node.is_rejected {
            return;
        }
        if self.rule.any_parent {
            let rejected_parents = self.dag.parent_counts[child] - node.open_parents;
            self.offer(child, node.sent * f64::from(rejected_parents));
        } else if node.open_parents == 0 {
            self.offer(child, node.held);
        } else {
            self.mark_stale(child as u32);
        }
    }

    fn mark_stale(&mut self, node: u32) {
        if !std::mem::replace(&mut self.state.nodes[node as usize].is_stale, true) {
            self.state.stale.push((self.dag.depth[node as usize], node));
        }
    }

    fn pass_mass_up(&mut self) {
        let rule = self.rule;
        while let Some((_, index)) = self.state.stale.pop() {
            let index = index as usize;
            self.state.nodes[index].is_stale = false;
            let node = self.state.nodes[index];
            if node.is_rejected {
                continue;
            }
            if node.open_parents == 0 {
                self.offer(index, node.held);
                continue;
            }
            let each = node.held / f64::from(node.open_parents);
            self.state.nodes[index].sent = each;
            for &parent in rule.parents.get(index) {
                if !self.state.nodes[parent as usize].is_rejected {
                    self.state.nodes[parent as usize].held += each - node.sent;
                    self.mark_stale(parent);
                }
            }
        }
    }
}
