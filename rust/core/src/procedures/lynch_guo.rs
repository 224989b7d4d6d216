//! Lynch and Guo (2016), on a forest: DAGGER, with lower levels under arbitrary dependence.

use statrs::function::gamma::digamma;

use super::dagger::Dagger;
use crate::graph::dag::Dag;

pub(crate) fn lynch_guo(dag: &Dag, q: f64, any_dependence: bool) -> Dagger {
    let mut rule = Dagger::new(dag, q, false);
    if any_dependence {
        for ((slope, offset), &depth) in rule.slopes.iter_mut().zip(&rule.offsets).zip(&dag.depth) {
            let (nodes, nodes_so_far) = (offset + 1.0, dag.levels.starts[depth as usize]);
            let sum = digamma(nodes + f64::from(nodes_so_far)) - digamma(nodes + f64::from(depth));
            *slope /= 1.0 + sum;
        }
    }
    rule
}
