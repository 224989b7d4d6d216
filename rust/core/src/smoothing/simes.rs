//! Simes's combination in lanes, set by set, ranking only the p-values that can give the minimum.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use crate::graph::dag::smaller;
use crate::graph::lists::Lists;
use crate::graph::sets::Sets;
use crate::lanes::{across_lanes, each, map, sized};

/// Smaller sets are ranked whole.
const NARROWED_FROM: usize = 12;
/// Fewer values are ranked by comparing every pair, which takes no branch.
const SORTED_FROM: usize = 100;
/// So many keys are compared at a time.
const RUN: usize = 32;
const KEY_SHIFT: u32 = 47;
/// Above every key, and without the top bit, which `within` borrows.
const KEY_END: u16 = 0x7fff;

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    keys: Vec<u16>,
    set_keys: Vec<u16>,
    contenders: Vec<u32>,
    values: Vec<f64>,
    sorted: Vec<f64>,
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
            out[node as usize] = if values.len() < SORTED_FROM {
                by_pairs(values, size)
            } else {
                std::array::from_fn(|lane| by_sorting(values, lane, size, &mut scratch.sorted))
            };
        }
    }
}

/// The leading bits of a number from 0 to 1, which tell it to within 1 part in 32.
#[inline(always)]
fn key_of(value: f64) -> u16 {
    (value.to_bits() >> KEY_SHIFT) as u16
}

/// The members that can give the minimum in some lane, with all that are smaller there.
///
/// The least of `n` values bounds the result by `b = n least`. If `k` values are left, one above
/// `b k / n` cannot improve on that, and dropping it lowers `k` in turn. Any further member is
/// harmless, since its rank among those returned can only be too low.
#[inline(always)]
fn narrow<'a, const N: usize>(
    members: &[u32],
    keys: &[[u16; N]],
    set_keys: &mut [[u16; N]],
    contenders: &'a mut [u32],
) -> &'a [u32] {
    let size = members.len();
    for (key, &member) in set_keys.iter_mut().zip(members) {
        *key = keys[member as usize];
    }
    set_keys[size..][..RUN / N].fill([KEY_END; N]);
    let runs = &set_keys.as_flattened().as_chunks().0[..(size * N).div_ceil(RUN)];

    let above = |key: u16| f64::from_bits((u64::from(key) + 1) << KEY_SHIFT);
    let steps = map(least::<N>(runs), above);
    let (mut counts, mut total) = ([size as u32; N], size * N);
    let limits = loop {
        let limits: [u16; N] =
            each(|lane| key_of(smaller(steps[lane] * f64::from(counts[lane]), 1.0)));
        if total <= 2 * N {
            break limits;
        }
        counts = count_at_most(&set_keys[..(size * N).next_multiple_of(RUN) / N], limits);
        let before = std::mem::replace(&mut total, counts.iter().sum::<u32>() as usize);
        if 16 * total > 15 * before {
            break limits;
        }
    };

    let mut count = 0;
    for (key, &member) in set_keys.iter().zip(members) {
        contenders[count] = member;
        count += usize::from(within(*key, limits) != 0);
    }
    &contenders[..count]
}

#[inline(always)]
fn least<const N: usize>(runs: &[[u16; RUN]]) -> [u16; N] {
    let mut least = [KEY_END; RUN];
    for run in runs {
        across_lanes::<RUN>();
        least = each(|slot| least[slot].min(run[slot]));
    }
    let mut lanes = [KEY_END; N];
    for part in least.as_chunks::<N>().0 {
        lanes = each(|lane| lanes[lane].min(part[lane]));
    }
    lanes
}

/// A 16-bit field per lane: 1 where the key is at most the limit, else 0.
#[inline(always)]
fn within<const N: usize>(keys: [u16; N], limits: [u16; N]) -> u64 {
    const { assert!(N <= 4) };
    let word = |lanes: [u16; N]| {
        lanes
            .iter()
            .rev()
            .fold(0, |word, &lane| word << 16 | u64::from(lane))
    };
    let tops = word([KEY_END + 1; N]);
    (((word(limits) | tops) - word(keys)) & tops) >> 15
}

#[inline(always)]
fn count_at_most<const N: usize>(keys: &[[u16; N]], limits: [u16; N]) -> [u32; N] {
    let mut counts = [0; N];
    for keys in keys.chunks(1 << 15) {
        let fields: u64 = keys.iter().map(|&keys| within(keys, limits)).sum();
        counts = each(|lane| counts[lane] + u32::from((fields >> (16 * lane)) as u16));
    }
    counts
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

fn by_sorting<const N: usize>(
    values: &[[f64; N]],
    lane: usize,
    size: f64,
    sorted: &mut Vec<f64>,
) -> f64 {
    sorted.clear();
    sorted.extend(values.iter().map(|entry| entry[lane]));
    sorted.sort_unstable_by_key(|value| value.to_bits());
    let scaled = (1..)
        .zip(&*sorted)
        .map(|(rank, value)| value * (size / f64::from(rank)));
    scaled.fold(1.0, smaller)
}
