//! Adjusted p-values from one sort.

use super::Focused;
use super::filters::Times;
use crate::graph::dag::{Dag, smaller};
use crate::procedures::adjusted::tidy;
use crate::procedures::threshold::{Cutoffs, SLACK, TIE};
use crate::sort::Sorter;

#[derive(Default)]
pub struct Scratch {
    sorter: Sorter,
    /// By rank: the number of discoveries.
    counts: Vec<i32>,
    ranks: Vec<f64>,
    times: Vec<f64>,
}

/// `needed` holds the threshold at which each node is a discovery, if those are nested in q, and
/// else its weighted p-value.
pub fn adjust(
    rule: &Focused,
    dag: &Dag,
    (p, needed): (&[f64], &[f64]),
    scratch: &mut Scratch,
    adjusted: &mut [f64],
) {
    let Scratch {
        sorter,
        counts,
        ranks,
        times,
    } = scratch;
    let filter = &rule.filter;
    // By rank: the threshold, and then the estimated FDP.
    let (order, levels) = sorter.sorted(needed);
    counts.clear();
    if filter.is_nested() {
        counts.extend(1..i32::try_from(p.len() + 1).expect("`Dag::new` has checked the size"));
    } else {
        rank(order, levels, ranks);
        times.resize(p.len(), 0.0);
        count(ranks, filter.times(dag, p, ranks, times), counts);
    }
    estimate(&rule.cutoffs, rule.q * SLACK, counts, levels);
    tidy(levels, rule.q);
    let mut least = 1.0;
    for (&node, &fdp) in order.iter().zip(&*levels).rev() {
        least = smaller(fdp, least);
        adjusted[node as usize] = least;
    }
}

vectorised! {
    /// Turns each threshold into the FDP that is estimated there.
    fn estimate(cutoffs: &Cutoffs, scale: f64, counts: &[i32], levels: &mut [f64]) {
        let fdp = |level: f64, cutoff: f64| if level > 0.0 { level / cutoff * scale } else { 0.0 };
        let ranks = levels.iter_mut().zip(counts);
        match cutoffs {
            Cutoffs::Linear(step) => {
                for (level, &count) in ranks {
                    *level = fdp(*level, step * f64::from(count));
                }
            }
            Cutoffs::Table(table) => {
                for (level, &count) in ranks {
                    *level = fdp(*level, table[count as usize]);
                }
            }
        }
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
