//! Adjusted p-values from one sort.

use super::Focused;
use super::filters::Times;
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
    ranks: Vec<f64>,
    times: Vec<f64>,
}

/// `x` holds the weighted p-values.
pub fn adjust(
    rule: &Focused,
    dag: &Dag,
    (p, x): (&[f64], &[f64]),
    scratch: &mut Scratch,
    adjusted: &mut [f64],
) {
    let Scratch {
        sorter,
        levels,
        counts,
        ranks,
        times,
    } = scratch;
    let filter = &rule.filter;
    times.resize(x.len(), 0.0);
    // Where discoveries are nested in q, a node needs the threshold from which it counts.
    let needed = match filter.is_nested().then(|| filter.times(dag, p, x, times)) {
        Some(Times::From(entries)) => entries,
        _ => x,
    };
    let order = sorter.ascending(needed);
    levels.clear();
    levels.extend(order.iter().map(|&node| needed[node as usize]));
    counts.clear();
    if filter.is_nested() {
        counts.extend((1..).take(x.len()));
    } else {
        rank(order, levels, ranks);
        count(ranks, filter.times(dag, p, ranks, times), counts);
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
fn rank(order: &[u32], sorted: &mut [f64], ranks: &mut Vec<f64>) {
    ranks.resize(order.len(), 0.0);
    let (mut last, mut next) = (order.len() - 1, f64::INFINITY);
    for (position, &node) in order.iter().enumerate().rev() {
        let value = sorted[position];
        last = if next > value * TIE { position } else { last };
        (ranks[node as usize], next) = (last as f64, value);
        sorted[position] = if position == last {
            value
        } else {
            f64::INFINITY
        };
    }
}

/// The discoveries at each rank, from times that are ranks.
fn count(ranks: &[f64], times: Times, counts: &mut Vec<i32>) {
    let never = ranks.len();
    let place = |time: f64| smaller(time, never as f64) as u32 as usize;
    counts.resize(never + 1, 0);
    match times {
        Times::From(entries) => entries.iter().for_each(|&entry| counts[place(entry)] += 1),
        Times::Until(exits) => {
            for (&rank, &exit) in ranks.iter().zip(exits) {
                counts[place(rank)] += 1;
                counts[place(rank).max(place(exit))] -= 1;
            }
        }
    }
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}
