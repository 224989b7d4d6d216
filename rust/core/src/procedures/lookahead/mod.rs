//! Look-ahead: the largest ancestor-closed set in which every node passes its own threshold.
//!
//! With `costs[i] = m / kappa_i`, node `i` passes at level `q` if `p_i costs[i] <= q f_i`. Its
//! allowance `f_i` is the number of discoveries, plus the share that is its own of the nodes at
//! or below it that are none.

mod adjust;
mod band;
mod topology;

use band::Band;
use topology::Topology;

use super::adjusted::tidy;
use super::threshold::{Cutoffs, SLACK};
use super::{Rule, Workspace};
use crate::graph::dag::{Dag, larger, smaller};

/// Keeps rounding from ruling out a node that the definition keeps.
const LENIENCE: f64 = 1.0 - 1e-15;

#[derive(Default)]
struct Scratch {
    /// The allowance that each node and its ancestors need.
    demands: Vec<f64>,
    /// The fewest discoveries with which they could have it.
    hopes: Vec<f64>,
    sorted: Vec<f64>,
    places: Vec<u32>,
    slots: Vec<u32>,
    band: Band,
}

pub struct Lookahead {
    q: f64,
    costs: Vec<f64>,
    /// `n_i`, which on a forest is the size of the subtree.
    sizes: Vec<f64>,
    topology: Topology,
}

impl Lookahead {
    pub(crate) fn new(dag: &Dag, q: f64, reshaped: bool) -> Self {
        let count = dag.size() as f64;
        let mut below = vec![0.0; dag.size()];
        for (parent, child) in dag.edges().rev() {
            below[parent] += (below[child] + 1.0) / f64::from(dag.parent_counts[child]);
        }
        let sizes: Vec<f64> = below.iter().map(|below| below + 1.0).collect();
        let at_root = |&depth| if depth == 1 { 1.0 } else { f64::INFINITY };
        let mut kappas: Vec<f64> = dag.depth.iter().map(at_root).collect();
        for (parent, child) in dag.edges() {
            let offered = kappas[parent] * (sizes[parent] / below[parent]);
            kappas[child] = smaller(kappas[child], offered);
        }
        let penalty = |n: f64| {
            if reshaped {
                1.0 + (count / n).ln()
            } else {
                1.0
            }
        };
        let cost = |(kappa, &n): (&f64, &f64)| count * penalty(n) / kappa;
        let costs: Vec<f64> = kappas.iter().zip(&sizes).map(cost).collect();
        let topology = Topology::new(dag, &costs, &sizes);
        Self {
            q,
            costs,
            sizes,
            topology,
        }
    }

    /// Marks the discoveries, and returns their number.
    ///
    /// Two step-up searches bracket them, as `|R| <= f_i <= |R| + n_i - 1`. Few nodes lie between.
    fn search(&self, dag: &Dag, p: &[f64], scratch: &mut Scratch, rejected: &mut [bool]) -> usize {
        let Scratch {
            demands,
            hopes,
            sorted,
            places,
            slots,
            band,
        } = scratch;
        let level = self.q * SLACK;
        demands.resize(p.len(), 0.0);
        hopes.resize(p.len(), 0.0);
        bounds(p, (&self.costs, &self.sizes), level, demands, hopes);
        dag.max_above(demands);
        dag.max_above(hopes);
        let count = Cutoffs::Linear(1.0);
        let (sure, most) = (count.step_up(demands, sorted), count.step_up(hopes, sorted));
        places.clear();
        places.reserve(p.len());
        for (node, rejected) in rejected.iter_mut().enumerate() {
            *rejected = demands[node] <= sure;
            if demands[node] > sure && hopes[node] <= most {
                places.push(self.topology.places[node]);
            }
        }
        places.sort_unstable();
        self.topology.cut(p, places, slots, band);
        let whole = band.whole();
        band.open(&whole, sure as usize);
        let [kept, _] = band.settle(&whole, sure as usize, level);
        for node in &band.nodes[kept.nodes.clone()] {
            rejected[node.id as usize] = true;
        }
        sure as usize + kept.nodes.len()
    }
}

vectorised! {
    fn bounds(p: &[f64], nodes: (&[f64], &[f64]), level: f64, demands: &mut [f64], hopes: &mut [f64]) {
        let inputs = p.iter().zip(nodes.0).zip(nodes.1);
        for (((p, cost), size), (demand, hope)) in inputs.zip(demands.iter_mut().zip(hopes)) {
            *demand = p * cost / level;
            *hope = larger(*demand * LENIENCE - (size - 1.0), 0.0);
        }
    }
}

impl Rule for Lookahead {
    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        self.search(dag, p, space.get(), rejected);
    }

    /// A node is selected if it passes its own threshold, whatever its ancestors do.
    fn run(
        &self,
        dag: &Dag,
        p: &[f64],
        space: &mut Workspace,
        selected: &mut [bool],
        rejected: &mut [bool],
    ) -> f64 {
        let (found, level) = (self.search(dag, p, space.get(), rejected), self.q * SLACK);
        let nodes = p.iter().zip(&self.costs).zip(&self.sizes);
        for (selected, ((p, cost), size)) in selected.iter_mut().zip(nodes) {
            *selected = p * cost <= level * (found as f64 + size);
        }
        f64::NAN
    }

    fn adjust(&self, _dag: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        let Scratch {
            places,
            slots,
            band,
            ..
        } = space.get();
        places.clear();
        places.extend(0..p.len() as u32);
        self.topology.cut(p, places, slots, band);
        adjust::by_level(band, adjusted);
        tidy(adjusted, self.q);
    }
}
