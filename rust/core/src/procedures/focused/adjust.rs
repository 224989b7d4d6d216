//! Adjusted p-values from one sort: the filter then works on the ranks of the thresholds.

use super::Focused;
use super::filters::Filter;
use crate::graph::dag::{Dag, smaller};
use crate::procedures::adjusted::tidy;
use crate::procedures::threshold::{SLACK, TIE};
use crate::sort::Sorter;

#[derive(Default)]
pub struct Scratch {
    sorter: Sorter,
    /// The distinct weighted p-values, and then the adjusted p-value of each.
    thresholds: Vec<f64>,
    /// The threshold that each node needs; one past the last, if none will do.
    needed: Vec<u32>,
    others: Vec<u32>,
    /// How the number of discoveries changes at each threshold.
    changes: Vec<i32>,
}

pub fn adjust(
    rule: &Focused,
    dag: &Dag,
    (p, x): (&[f64], &[f64]),
    scratch: &mut Scratch,
    adjusted: &mut [f64],
) {
    rank(x, scratch);
    count(&rule.filter, dag, p, scratch);
    let Scratch {
        thresholds,
        needed,
        changes,
        ..
    } = scratch;
    let mut discoveries = 0;
    for (threshold, change) in thresholds.iter_mut().zip(&*changes) {
        discoveries += change;
        if *threshold > 0.0 {
            *threshold = *threshold / rule.cutoffs.at(discoveries as usize) * (rule.q * SLACK);
        }
    }
    thresholds.push(1.0);
    let mut least = 1.0;
    for fdp in thresholds.iter_mut().rev() {
        least = smaller(*fdp, least);
        *fdp = least;
    }
    tidy(thresholds, rule.q);
    for (adjusted, &rank) in adjusted.iter_mut().zip(&*needed) {
        *adjusted = thresholds[rank as usize];
    }
}

fn rank(x: &[f64], scratch: &mut Scratch) {
    let Scratch {
        sorter,
        thresholds,
        needed,
        ..
    } = scratch;
    let order = sorter.ascending(x);
    thresholds.resize(x.len(), 0.0);
    needed.resize(x.len(), 0);
    let (mut rank, mut previous) = (0, x[order[0] as usize]);
    for &node in order {
        let value = x[node as usize];
        rank += usize::from(value > previous * TIE);
        (thresholds[rank], needed[node as usize], previous) = (value, rank as u32, value);
    }
    thresholds.truncate(rank + usize::from(previous.is_finite()));
}

fn count(filter: &Filter, dag: &Dag, p: &[f64], scratch: &mut Scratch) {
    let Scratch {
        needed,
        others,
        changes,
        ..
    } = scratch;
    let never = scratch.thresholds.len() as u32;
    changes.clear();
    changes.resize(never as usize + 1, 0);
    others.clear();
    let entries = match filter {
        Filter::None => needed,
        Filter::Dag => {
            for (parent, child) in dag.edges() {
                needed[child] = needed[child].max(needed[parent]);
            }
            needed
        }
        Filter::Screen(limits) => {
            for ((rank, p), limit) in needed.iter_mut().zip(p).zip(limits) {
                *rank = if p <= limit { *rank } else { never };
            }
            needed
        }
        Filter::Outer => {
            others.resize(p.len(), never);
            for (parent, child) in dag.edges().rev() {
                others[parent] = others[parent].min(others[child]).min(needed[child]);
            }
            for (&rank, &below) in needed.iter().zip(&*others) {
                changes[rank.max(below) as usize] -= 1;
            }
            needed
        }
        Filter::Clump(blocks) => {
            others.resize(p.len(), never);
            for (&block, &rank) in blocks.iter().zip(&*needed) {
                others[block as usize] = others[block as usize].min(rank);
            }
            others
        }
    };
    for &rank in &*entries {
        changes[rank as usize] += 1;
    }
}
