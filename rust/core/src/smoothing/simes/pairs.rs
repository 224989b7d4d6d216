//! Simes's minimum over few values, which are ranked by comparing every pair. That takes no branch.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use crate::graph::dag::smaller;
use crate::lanes::{across_lanes, each};

/// So many values, of all lanes, are ranked at a time.
pub const BLOCK: usize = 16;

vectorised! {
    /// Of the first `count` values, which infinities must follow to the end of their block. A
    /// value's rank is raised by the number `skipped` at its place, if there is one.
    pub fn by_blocks<const N: usize>(values: &[[f64; N]], count: usize, size: f64, skipped: &[[f64; N]]) -> [f64; N] {
        let blocks = &values.as_flattened().as_chunks::<BLOCK>().0[..(count * N).div_ceil(BLOCK)];
        let mut skipped = skipped.as_flattened().as_chunks::<BLOCK>().0.iter();
        let mut best = [1.0; BLOCK];
        for block in blocks {
            let mut ranks = [0.0; BLOCK];
            for other in &values[..count] {
                across_lanes::<BLOCK>();
                ranks = each(|slot| ranks[slot] + if other[slot % N] <= block[slot] { 1.0 } else { 0.0 });
            }
            let below = skipped.next().unwrap_or(&[0.0; BLOCK]);
            best = each(|slot| smaller(best[slot], block[slot] * (size / (ranks[slot] + below[slot]))));
        }
        let least = |a: [f64; N], b: &[f64; N]| each(|lane| smaller(a[lane], b[lane]));
        best.as_chunks().0.iter().fold([1.0; N], least)
    }
}

/// The same without padding, which would take longer than a very small set's whole work.
#[inline(always)]
pub fn by_pairs<const N: usize>(values: &[[f64; N]], size: f64) -> [f64; N] {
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
