//! The nodes between two nested sets of discoveries, which can be settled without the others.
//!
//! Those of the inner set only add to the count, and those outside the outer one stay out.

use super::LENIENCE;
use crate::graph::dag::Dag;
use crate::graph::lists::Lists;
use crate::procedures::ranks::{ceiling, largest_supported};

/// The graph with its nodes numbered by place: from the top down, relatives together.
pub struct Topology {
    /// The place of each node.
    pub places: Vec<u32>,
    children: Lists,
    /// By place, the state of a node that is out.
    outside: Vec<State>,
}

#[derive(Clone, Copy)]
struct State {
    size: f64,
    parents: f64,
    /// What each parent's allowance gains from the nodes here and below that are out.
    offered: f64,
    /// The p-value times the node's cost.
    price: f64,
}

impl Topology {
    pub fn new(dag: &Dag, sizes: &[f64]) -> Self {
        let mut places = vec![0; dag.size()];
        for (place, &node) in (0..).zip(&dag.levels.values) {
            places[node as usize] = place;
        }
        let edges = dag
            .edges()
            .map(|(above, below)| (places[above], places[below]));
        let outside = |&node: &u32| {
            let size = sizes[node as usize];
            let parents = f64::from(dag.parent_counts[node as usize].max(1));
            State {
                size,
                parents,
                offered: size / parents,
                price: 0.0,
            }
        };
        Self {
            children: Lists::from_pairs(dag.size(), edges),
            outside: dag.levels.values.iter().map(outside).collect(),
            places,
        }
    }
}

#[derive(Default)]
pub struct Band {
    states: Vec<State>,
    /// By place, the fewest discoveries in the band with which a node could stay.
    needs: Vec<u32>,
    need_counts: Vec<u32>,
    alive: Vec<u32>,
    dropped: Vec<u32>,
}

const NEVER: u32 = u32::MAX;

impl Band {
    /// Every node is out.
    pub fn reset(&mut self, topology: &Topology) {
        let size = topology.outside.len();
        self.states.clone_from(&topology.outside);
        self.needs.resize(size, 0);
        for buffer in [&mut self.need_counts, &mut self.alive, &mut self.dropped] {
            buffer.clear();
            buffer.reserve(size + 2);
        }
    }

    pub fn set_price(&mut self, place: u32, price: f64) {
        self.states[place as usize].price = price;
    }

    /// The least positive and the greatest level at which a node passes while all are in.
    pub fn level_range(&mut self, topology: &Topology, places: &[u32], inner: usize) -> (f64, f64) {
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        let found = (inner + places.len()) as f64;
        for &place in places.iter().rev() {
            let level = own_level(&mut self.states, topology, place, found);
            least = if level > 0.0 { least.min(level) } else { least };
            most = most.max(level);
        }
        (least, most)
    }

    /// Moves the discoveries at `level` to the front of the rising `places`, and counts them.
    /// Both parts stay in order. `inner` is the number of discoveries that are certain.
    pub fn settle(
        &mut self,
        topology: &Topology,
        places: &mut [u32],
        inner: usize,
        level: f64,
    ) -> usize {
        self.alive.clear();
        self.alive.extend_from_slice(places);
        while self.mark_failures(topology, inner, level) {
            self.step_up(topology);
        }
        let kept = self.alive.len();
        self.dropped.clear();
        let is_out = |place: &&u32| self.needs[**place as usize] == NEVER;
        self.dropped.extend(places.iter().filter(is_out));
        places[..kept].copy_from_slice(&self.alive);
        places[kept..].copy_from_slice(&self.dropped);
        kept
    }

    /// Tells whether any node fails. The others get the count that they need at the least.
    fn mark_failures(&mut self, topology: &Topology, inner: usize, level: f64) -> bool {
        let (found, mut any_fails) = ((inner + self.alive.len()) as f64, false);
        for &place in self.alive.iter().rev() {
            let fails = own_level(&mut self.states, topology, place, found) > level;
            let State { price, size, .. } = self.states[place as usize];
            let need = price / level * LENIENCE - (size - 1.0) - inner as f64;
            let need = ceiling(need).min(NEVER - 1);
            self.needs[place as usize] = if fails { NEVER } else { need };
            any_fails |= fails;
        }
        any_fails
    }

    /// Keeps the most nodes that could pay for themselves, which cuts long cascades short.
    fn step_up(&mut self, topology: &Topology) {
        let count = self.alive.len();
        self.need_counts.clear();
        self.need_counts.resize(count + 2, 0);
        for &place in &self.alive {
            let need = self.needs[place as usize];
            for &child in topology.children.get(place as usize) {
                self.needs[child as usize] = self.needs[child as usize].max(need);
            }
            self.need_counts[(need as usize).min(count + 1)] += 1;
        }
        let most = largest_supported(&self.need_counts[..=count]) as u32;
        self.alive.retain(|&place| {
            let stays = self.needs[place as usize] <= most;
            if !stays {
                let state = &mut self.states[place as usize];
                state.offered = state.size / state.parents;
                self.needs[place as usize] = NEVER;
            }
            stays
        });
    }
}

/// The least level at which a node that is in passes. Its children have to be up to date.
#[inline]
fn own_level(states: &mut [State], topology: &Topology, place: u32, found: f64) -> f64 {
    let children = topology.children.get(place as usize).iter();
    let out: f64 = children.map(|&child| states[child as usize].offered).sum();
    let state = &mut states[place as usize];
    state.offered = out / state.parents;
    state.price / (found + out)
}
