//! Adjusted p-values, by divide and conquer on the level.

use super::band::{Band, Part, WATCHED_FROM};
use crate::graph::dag::{larger, smaller};
use crate::procedures::threshold::TIE;
use crate::watch;

const SAMPLE: usize = 15;

struct Task {
    part: Part,
    /// None of the part's nodes is a discovery at this level.
    floor: f64,
    /// Whether to split off the nodes that share the greatest value, rather than bisect.
    peels: bool,
}

/// Writes the least level at which each node of `band` is a discovery.
pub(crate) fn by_level(band: &mut Band, adjusted: &mut [f64]) {
    let mut pending = vec![Task {
        part: band.whole(),
        floor: 0.0,
        peels: false,
    }];
    while let Some(Task { part, floor, peels }) = pending.pop() {
        if part.nodes.len() >= WATCHED_FROM && !watch::goes_on(0) {
            return;
        }
        let bounds = band.open(&part, 0);
        let top = bounds.iter().copied().fold(0.0, larger).min(1.0);
        let just_below = (top / TIE).min(top.next_down());
        let low = if floor > 0.0 {
            floor
        } else {
            least_positive(bounds)
        };
        let middle = larger(median(bounds), low.sqrt() * top.sqrt());
        let peels = peels || middle >= just_below || middle <= floor;
        let mut finished = Some(part.clone());
        if part.nodes.len() > 1 && top > 0.0 {
            let level = if peels { just_below } else { middle };
            let [lower, upper] = band.settle(&part, 0, level);
            finished = peels.then(|| upper.clone());
            if !peels {
                let peels = lower.nodes.is_empty();
                pending.push(Task {
                    part: upper,
                    floor: level,
                    peels,
                });
            }
            if !lower.nodes.is_empty() {
                pending.push(Task {
                    part: lower,
                    floor,
                    peels: false,
                });
            }
        }
        for node in finished.map_or(&[][..], |part| &band.nodes[part.nodes]) {
            adjusted[node.id as usize] = top;
        }
    }
}

fn least_positive(bounds: &[f64]) -> f64 {
    let positive = bounds.iter().copied().filter(|&bound| bound > 0.0);
    positive.fold(1.0, smaller)
}

/// Of a sample of the bounds. As they are lower bounds, so is this for the true median.
fn median(bounds: &[f64]) -> f64 {
    let mut sample = [0.0; SAMPLE];
    let count = SAMPLE.min(bounds.len());
    for (rank, value) in sample[..count].iter_mut().enumerate() {
        *value = bounds[(2 * rank + 1) * bounds.len() / (2 * count)];
    }
    *sample[..count]
        .select_nth_unstable_by((count - 1) / 2, f64::total_cmp)
        .1
}
