//! Simes's minimum over many values. Counts in bins bound each value's rank, so few need ranking.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use super::pairs::{BLOCK, by_blocks};
use crate::graph::dag::smaller;
use crate::lanes::{across_lanes, each, map, sized};
use crate::procedures::threshold::SLACK;

const MOST_BINS: usize = 4096;
/// In place of a count, for a bin that cannot hold the minimum.
const DROPPED: i32 = -1;

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    slots: Vec<u32>,
    counts: Vec<i32>,
    entries: Vec<u32>,
    survivors: Vec<f64>,
    skipped: Vec<f64>,
}

/// Bins of equal width in the bits of a double, which for non-negative ones sort as the numbers do.
/// One more bin has the values that are too large to matter.
struct Bins<const N: usize> {
    count: usize,
    least: [u64; N],
    most: [u64; N],
    shifts: [u64; N],
}

impl<const N: usize> Bins<N> {
    #[inline(always)]
    fn over(values: &[[f64; N]], size: f64) -> Self {
        let (mut least, mut most) = ([u64::MAX; N], [0; N]);
        for value in values {
            across_lanes::<N>();
            least = each(|lane| least[lane].min(value[lane].to_bits()));
            most = each(|lane| most[lane].max(value[lane].to_bits()));
        }
        let count = (values.len() / 3).next_power_of_two().clamp(16, MOST_BINS);
        let shifts = each(|lane| {
            let range =
                most[lane].min((f64::from_bits(least[lane]) * size).to_bits()) - least[lane];
            u64::from(((range | 1).ilog2() + 1).saturating_sub(count.ilog2()))
        });
        Self {
            count,
            least,
            most,
            shifts,
        }
    }

    /// Each lane's place in a flattened table by bin and lane.
    #[inline(always)]
    fn slots(&self, value: [f64; N]) -> [u32; N] {
        each(|lane| {
            let bin = (value[lane].to_bits() - self.least[lane]) >> (self.shifts[lane] % 64);
            (bin.min(self.count as u64) * N as u64 + lane as u64) as u32
        })
    }

    /// No value of an earlier bin is above this, and none of this bin is below it.
    #[inline(always)]
    fn start(&self, bin: usize) -> [f64; N] {
        let offset = map(self.shifts, |shift| (bin as u64) << (shift % 64));
        each(|lane| f64::from_bits((self.least[lane] + offset[lane]).min(self.most[lane])))
    }

    /// Replaces each bin's count by `DROPPED`, or by the number of values dropped below it.
    #[inline(always)]
    fn drop_hopeless(&self, counts: &mut [[i32; N]]) {
        // The result is at most the set's size times this.
        let (mut step, mut ranks) = (self.start(0), [0; N]);
        for (bin, count) in counts[..self.count].iter().enumerate() {
            across_lanes::<N>();
            ranks = each(|lane| ranks[lane] + count[lane]);
            let end = self.start(bin + 1);
            step = each(|lane| smaller(step[lane], end[lane] / f64::from(ranks[lane])));
        }
        let (step, mut ranks, mut dropped) = (map(step, |step| step * SLACK), [0; N], [0; N]);
        for (bin, count) in counts[..self.count].iter_mut().enumerate() {
            across_lanes::<N>();
            ranks = each(|lane| ranks[lane] + count[lane]);
            let start = self.start(bin);
            let hopeless: [i32; N] =
                each(|lane| -i32::from(start[lane] > step[lane] * f64::from(ranks[lane])));
            dropped = each(|lane| dropped[lane] + (count[lane] & hopeless[lane]));
            *count = each(|lane| dropped[lane] | hopeless[lane]);
        }
        counts[self.count] = [DROPPED; N];
    }
}

#[inline(always)]
pub fn by_bins<const N: usize>(values: &[[f64; N]], size: f64, scratch: &mut Scratch) -> [f64; N] {
    let bins = Bins::over(values, size);
    let slots = sized::<_, N>(&mut scratch.slots, values.len());
    for (slot, &value) in slots.iter_mut().zip(values) {
        across_lanes::<N>();
        *slot = bins.slots(value);
    }
    // Of a fixed length, so that a remainder can stand in for the check of a slot.
    let table = sized::<_, N>(&mut scratch.counts, 2 * MOST_BINS);
    let place = |slot: u32| slot as usize % (2 * MOST_BINS * N);
    table[..=bins.count].fill([0; N]);
    for &slot in slots.as_flattened() {
        table.as_flattened_mut()[place(slot)] += 1;
    }
    bins.drop_hopeless(table);
    let dropped_below = |slot: u32| table.as_flattened()[place(slot)];

    let entries = sized::<_, N>(&mut scratch.entries, values.len());
    let mut lengths = [0; N];
    for (entry, slots) in (0..).zip(&*slots) {
        for (lane, length) in lengths.iter_mut().enumerate() {
            across_lanes::<N>();
            entries[*length][lane] = entry;
            *length += usize::from(dropped_below(slots[lane]) != DROPPED);
        }
    }
    let longest = lengths.into_iter().fold(0, usize::max);
    let survivors = sized::<_, N>(&mut scratch.survivors, longest + BLOCK / N);
    let skipped = sized::<_, N>(&mut scratch.skipped, longest + BLOCK / N);
    survivors.fill([f64::INFINITY; N]);
    skipped.fill([0.0; N]);
    for (lane, &length) in lengths.iter().enumerate() {
        for (rank, entry) in entries[..length].iter().enumerate() {
            let entry = entry[lane] as usize;
            survivors[rank][lane] = values[entry][lane];
            skipped[rank][lane] = f64::from(dropped_below(slots[entry][lane]));
        }
    }
    if longest * longest > 64 * values.len() {
        return std::array::from_fn(|lane| {
            by_sorting(&survivors[..longest], &skipped[..longest], lane, size)
        });
    }
    by_blocks(survivors, longest, size, skipped)
}

/// For ties, which no bin can part.
#[cold]
fn by_sorting<const N: usize>(
    values: &[[f64; N]],
    skipped: &[[f64; N]],
    lane: usize,
    size: f64,
) -> f64 {
    let mut pairs: Vec<_> = values
        .iter()
        .zip(skipped)
        .map(|(value, below)| (value[lane], below[lane]))
        .collect();
    pairs.sort_unstable_by_key(|(value, _)| value.to_bits());
    let ratios = pairs
        .iter()
        .zip(1..)
        .map(|((value, below), rank)| value * (size / (below + f64::from(rank))));
    ratios.fold(1.0, smaller)
}
