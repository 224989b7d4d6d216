//! The graph in the order in which bands are cut from it.

use super::band::{Band, Node};
use crate::graph::dag::Dag;
use crate::graph::lists::Lists;

const OUT: u32 = u32::MAX;

/// Nodes are numbered by place: from the top down, with relatives together.
pub struct Topology {
    /// The place of each node.
    pub places: Vec<u32>,
    children: Lists,
    /// By place, with the node's cost for a price.
    nodes: Vec<Node>,
}

impl Topology {
    pub(crate) fn new(dag: &Dag, costs: &[f64], sizes: &[f64]) -> Self {
        let mut places = vec![0; dag.size()];
        for (place, &node) in (0..).zip(&dag.levels.values) {
            places[node as usize] = place;
        }
        let edges = dag
            .edges()
            .map(|(above, below)| (places[above], places[below]));
        let node = |&id: &u32| Node {
            id,
            parents: dag.parent_counts[id as usize],
            price: costs[id as usize],
            size: sizes[id as usize],
            beyond: 0.0,
        };
        Self {
            children: Lists::from_pairs(dag.size(), edges),
            nodes: dag.levels.values.iter().map(node).collect(),
            places,
        }
    }

    /// Makes `band` of the rising `places`. Their children that are not among them are out.
    pub(crate) fn cut(&self, p: &[f64], places: &[u32], slots: &mut Vec<u32>, band: &mut Band) {
        slots.resize(self.nodes.len(), OUT);
        for (slot, &place) in (0..).zip(places) {
            slots[place as usize] = slot;
        }
        band.clear(self.nodes.len(), self.children.values.len());
        for (slot, &place) in (0..).zip(places) {
            let mut node = self.nodes[place as usize];
            node.price *= p[node.id as usize];
            for &child in self.children.get(place as usize) {
                match slots[child as usize] {
                    OUT => node.beyond += self.nodes[child as usize].share_if_out(),
                    below => band.edges.push([slot, below]),
                }
            }
            band.nodes.push(node);
        }
        for &place in places {
            slots[place as usize] = OUT;
        }
    }
}
