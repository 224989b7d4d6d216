//! Simes's combination in lanes, set by set, ranking only the p-values that can give the minimum.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

mod narrow;

use narrow::{RUN, key_of, narrow};

use crate::graph::dag::smaller;
use crate::graph::lists::Lists;
use crate::graph::sets::Sets;
use crate::lanes::{each, sized};
use crate::procedures::threshold::SLACK;

/// Smaller sets are ranked whole.
const NARROWED_FROM: usize = 12;
/// Fewer values are ranked by comparing every pair, which takes no branch.
const BINNED_FROM: usize = 64;

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    keys: Vec<u16>,
    set_keys: Vec<u16>,
    contenders: Vec<u32>,
    values: Vec<f64>,
    lane: Vec<u64>,
    below: Vec<u32>,
}

vectorised! {
    pub fn combine<const N: usize>(sets: &Sets, members: &Lists, p: &[[f64; N]], scratch: &mut Scratch, out: &mut [[f64; N]]) {
        let keys = sized::<_, N>(&mut scratch.keys, p.len());
        for (key, &p) in keys.as_flattened_mut().iter_mut().zip(p.as_flattened()) {
            *key = key_of(p);
        }
        let set_keys = sized(&mut scratch.set_keys, p.len() + RUN);
        let values = sized(&mut scratch.values, p.len());
        scratch.contenders.resize(p.len(), 0);
        for (&node, mut members) in sets.by_size().iter().zip(members.iter()) {
            let size = members.len() as f64;
            if members.len() >= NARROWED_FROM {
                members = narrow(members, keys, set_keys, &mut scratch.contenders);
            }
            let values = &mut values[..members.len()];
            for (value, &member) in values.iter_mut().zip(members) {
                *value = p[member as usize];
            }
            out[node as usize] = if values.len() < BINNED_FROM {
                by_pairs(values, size)
            } else {
                std::array::from_fn(|lane| by_bins(values, lane, size, &mut scratch.lane, &mut scratch.below))
            };
        }
    }
}

#[inline(always)]
fn by_pairs<const N: usize>(values: &[[f64; N]], size: f64) -> [f64; N] {
    let mut best = [1.0; N];
    for value in values {
        let mut ranks = [0.0; N];
        for other in values {
            ranks = each(|lane| ranks[lane] + if other[lane] <= value[lane] { 1.0 } else { 0.0 });
        }
        best = each(|lane| smaller(best[lane], value[lane] * (size / ranks[lane])));
    }
    best
}

/// One lane's minimum. Counts in bins bound each value's rank, so that few values need sorting.
fn by_bins<const N: usize>(
    values: &[[f64; N]],
    lane: usize,
    size: f64,
    bits: &mut Vec<u64>,
    below: &mut Vec<u32>,
) -> f64 {
    // The bits of non-negative doubles sort as the numbers do.
    bits.clear();
    bits.extend(values.iter().map(|entry| entry[lane].to_bits()));
    let (least, most) = bits.iter().fold((u64::MAX, 0), |(least, most), &bits| {
        (bits.min(least), bits.max(most))
    });
    let range = most.min((f64::from_bits(least) * size).to_bits()) - least;
    let shift = (range | 1)
        .ilog2()
        .saturating_sub((bits.len() / 8).clamp(16, 512).ilog2());
    // The last bin has the values that are too large to matter.
    let top = (range >> shift) as usize + 1;
    let bin = |bits: u64| top.min(((bits - least) >> shift) as usize);

    // Entry `b` comes to hold the number of values below bin `b`.
    below.clear();
    below.resize(top + 2, 0);
    for &bits in &*bits {
        below[bin(bits) + 1] += 1;
    }
    let mut step = f64::from_bits(least);
    for end in 1..=top {
        below[end] += below[end - 1];
        let edge = f64::from_bits(least + ((end as u64) << shift));
        step = smaller(step, edge / f64::from(below[end]));
    }
    below[top + 1] = 0;

    // The result is at most `size step`. A bin keeps its smallest values, so their ranks are known.
    bits.retain(|&bits| f64::from_bits(bits) <= step * SLACK * f64::from(below[bin(bits) + 1]));
    bits.sort_unstable();
    let mut best = 1.0;
    for &bits in &*bits {
        let rank = &mut below[bin(bits)];
        *rank += 1;
        best = smaller(best, f64::from_bits(bits) * (size / f64::from(*rank)));
    }
    best
}
