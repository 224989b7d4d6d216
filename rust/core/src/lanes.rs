//! Several vectors of p-values side by side: entry `[node][lane]`.
//!
//! A pass over a graph jumps from node to node, so it cannot be vectorised along one vector. Across
//! `N` of them, each step is one instruction. Code that is generic in `N` serves a lone vector too.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use std::sync::atomic::{Ordering, compiler_fence};

/// How many replicates a simulation runs side by side.
pub const LANES: usize = 4;

/// `std::array::from_fn`, but sure to be inlined.
#[inline(always)]
pub(crate) fn each<T: Copy + Default, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut lanes = [T::default(); N];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

#[inline(always)]
pub(crate) fn map<T: Copy, U: Copy + Default, const N: usize>(
    lanes: [T; N],
    value: impl Fn(T) -> U,
) -> [U; N] {
    each(|lane| value(lanes[lane]))
}

/// Emits no instruction, but keeps the compiler from vectorising the loop around it over entries.
/// That would shuffle the lanes apart and back, at several times the cost of the work.
#[inline(always)]
pub(crate) fn across_lanes<const N: usize>() {
    if N > 1 {
        compiler_fence(Ordering::SeqCst);
    }
}

/// Sizes a buffer for `length` entries of `N` lanes. What it holds is left over from earlier use.
#[inline]
pub(crate) fn sized<T: Copy + Default, const N: usize>(
    buffer: &mut Vec<T>,
    length: usize,
) -> &mut [[T; N]] {
    // An entry that straddles two cache lines takes two reads.
    let needed = (length + 1) * N;
    if buffer.len() < needed {
        buffer.resize(needed, T::default());
    }
    let skipped = buffer.as_ptr().addr().wrapping_neg() / size_of::<T>() % N;
    &mut buffer[skipped..].as_chunks_mut().0[..length]
}

/// One lane's values, copied to `buffer` unless there is no other lane.
#[inline(always)]
pub(crate) fn column<'a, T: Copy, const N: usize>(
    values: &'a [[T; N]],
    lane: usize,
    buffer: &'a mut Vec<T>,
) -> &'a [T] {
    if N == 1 {
        return values.as_flattened();
    }
    buffer.clear();
    buffer.extend(values.iter().map(|entry| entry[lane]));
    buffer
}
