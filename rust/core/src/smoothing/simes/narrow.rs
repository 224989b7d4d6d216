//! Finding the few members of a large set that can give Simes's minimum, on 16-bit keys.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use crate::graph::dag::smaller;
use crate::lanes::{across_lanes, each, map};

/// So many keys are compared at a time.
pub const RUN: usize = 32;
const KEY_SHIFT: u32 = 47;
/// Above every key, and without the top bit, which `within` borrows.
const KEY_END: u16 = 0x7fff;

/// The leading bits of a number from 0 to 1, which tell it to within 1 part in 32.
#[inline(always)]
pub fn key_of(value: f64) -> u16 {
    (value.to_bits() >> KEY_SHIFT) as u16
}

/// The members that can give the minimum in some lane, with all that are smaller there.
///
/// The least of `n` values bounds the result by `b = n least`. If `k` values are left, one above
/// `b k / n` cannot improve on that, and dropping it lowers `k` in turn. Any further member is
/// harmless, since its rank among those returned can only be too low.
///
/// The length of `keys` is a power of two, so that a mask can stand in for the check of an index.
#[inline(always)]
pub fn narrow<'a, const N: usize>(
    members: &'a [u32],
    keys: &[[u16; N]],
    set_keys: &mut [[u16; N]],
    contenders: &'a mut [u32],
) -> &'a [u32] {
    let size = members.len();
    let last = keys.len().checked_sub(1).expect("there is a node");
    for (key, &member) in set_keys.iter_mut().zip(members) {
        across_lanes::<N>();
        *key = keys[member as usize & last];
    }
    set_keys[size..][..RUN].fill([KEY_END; N]);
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
        if 8 * total > 7 * before {
            break limits;
        }
    };

    if 2 * total > size * N {
        return members;
    }

    let mut count = 0;
    for (keys, members) in set_keys
        .as_chunks::<RUN>()
        .0
        .iter()
        .zip(members.chunks(RUN))
    {
        let mut marks = 0_u64;
        for (place, &key) in keys.iter().enumerate() {
            marks |= u64::from(within(key, limits) != 0) << place;
        }
        while marks != 0 {
            contenders[count] = members[marks.trailing_zeros() as usize];
            (count, marks) = (count + 1, marks & (marks - 1));
        }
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
