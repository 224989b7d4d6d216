//! Adjusted p-values from one sort.

use super::Focused;
use super::filters::Filter;
use crate::graph::dag::{Dag, smaller};
use crate::procedures::adjusted::tidy;
use crate::procedures::threshold::{SLACK, TIE};
use crate::sort::Sorter;

#[derive(Default)]
pub struct Scratch {
    sorter: Sorter,
    /// By rank: the threshold, and in the end the adjusted p-value.
    levels: Vec<f64>,
    /// By rank: the number of discoveries.
    counts: Vec<i32>,
    ranks: Vec<u32>,
    /// The best rank below each node, or in each block.
    best: Vec<u32>,
}

/// `x` holds the weighted p-values, and is used up.
pub fn adjust(
    rule: &Focused,
    dag: &Dag,
    (p, x): (&[f64], &mut [f64]),
    scratch: &mut Scratch,
    adjusted: &mut [f64],
) {
    // Where discoveries are nested in q, each value becomes the threshold that its node needs.
    match &rule.filter {
        Filter::Dag => dag.max_above(x),
        Filter::Screen(limits) => {
            for ((x, p), limit) in x.iter_mut().zip(p).zip(limits) {
                *x = if p <= limit { *x } else { f64::INFINITY };
            }
        }
        Filter::None | Filter::Outer | Filter::Clump(_) => {}
    }
    let Scratch {
        sorter,
        levels,
        counts,
        ranks,
        best,
    } = scratch;
    let order = sorter.ascending(x);
    levels.clear();
    levels.extend(order.iter().map(|&node| x[node as usize]));
    counts.clear();
    if matches!(rule.filter, Filter::Outer | Filter::Clump(_)) {
        rank(order, levels, ranks);
        count(&rule.filter, dag, ranks, best, counts);
    } else {
        counts.extend((1..).take(x.len()));
    }
    let (scale, mut least) = (rule.q * SLACK, 1.0);
    for (level, &count) in levels.iter_mut().zip(&*counts).rev() {
        let fdp = *level / rule.cutoffs.at(count as usize) * scale;
        least = smaller(if *level > 0.0 { fdp } else { 0.0 }, least);
        *level = least;
    }
    tidy(levels, rule.q);
    for (&node, &level) in order.iter().zip(&*levels) {
        adjusted[node as usize] = level;
    }
}

/// Tied nodes enter together, at the last of their ranks. The others then give no estimate.
fn rank(order: &[u32], sorted: &mut [f64], ranks: &mut Vec<u32>) {
    ranks.resize(order.len(), 0);
    let (mut last, mut next) = (order.len() - 1, f64::INFINITY);
    for (position, &node) in order.iter().enumerate().rev() {
        let value = sorted[position];
        last = if next > value * TIE { position } else { last };
        (ranks[node as usize], next) = (last as u32, value);
        sorted[position] = if position == last {
            value
        } else {
            f64::INFINITY
        };
    }
}

/// The discoveries at each rank, under the filters whose discoveries are not nested.
fn count(filter: &Filter, dag: &Dag, ranks: &[u32], best: &mut Vec<u32>, counts: &mut Vec<i32>) {
    let never = ranks.len();
    best.clear();
    best.resize(never, never as u32);
    counts.resize(never + 1, 0);
    if let Filter::Clump(blocks) = filter {
        for (&block, &rank) in blocks.iter().zip(ranks) {
            best[block as usize] = best[block as usize].min(rank);
        }
        for &rank in &*best {
            counts[rank as usize] += 1;
        }
    } else {
        for (parent, child) in dag.edges().rev() {
            best[parent] = best[parent].min(best[child]).min(ranks[child]);
        }
        for (&rank, &below) in ranks.iter().zip(&*best) {
            counts[rank as usize] += 1;
            counts[rank.max(below) as usize] -= 1;
        }
    }
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}
