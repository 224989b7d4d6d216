//! Ordering p-values by a radix sort on their leading bits.

const DIGIT_BITS: u32 = 11;
const DIGITS: usize = 1 << DIGIT_BITS;
const GROUP: usize = 8;
/// So many neighbours are compared at a time.
const SCANNED: usize = 16;
/// Below this, clearing the digits' counts costs more than comparing.
const RADIX_FROM: usize = 400;
/// From here on, two digits would leave too many ties to settle by comparison.
const THREE_DIGITS_FROM: usize = 1 << 16;

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Sorter {
    /// A value's leading bits above its position.
    entries: Vec<u64>,
    spare: Vec<u64>,
    order: Vec<u32>,
    sorted: Vec<f64>,
}

impl Sorter {
    /// The positions of `values`, from the least to the greatest. None may be negative or NaN.
    pub(crate) fn ascending(&mut self, values: &[f64]) -> &[u32] {
        self.sorted(values).0
    }

    /// The same, and the values in that order, which the caller may overwrite.
    pub(crate) fn sorted(&mut self, values: &[f64]) -> (&[u32], &mut [f64]) {
        // The bits of non-negative doubles sort as the numbers do.
        let value = |position: u32| values[position as usize];
        let bits = |position: &u32| value(*position).to_bits();
        self.order.clear();
        if values.len() < RADIX_FROM {
            self.order.extend(0..values.len() as u32);
            self.order.sort_unstable_by_key(bits);
        } else {
            if values.len() < THREE_DIGITS_FROM {
                self.by_leading_bits::<2>(values);
            } else {
                self.by_leading_bits::<3>(values);
            }
            self.order
                .extend(self.entries.iter().map(|&entry| entry as u32));
        }
        self.sorted.clear();
        self.sorted.extend(self.order.iter().map(|&at| value(at)));
        // Equal keys are common, but mostly of equal values: so look for disorder, which is rare.
        let mut settled = 0;
        while let Some(offset) = first_descent(&self.sorted[settled..]) {
            let at = settled + offset;
            let is_tied = |entry: &&u64| **entry >> 32 == self.entries[at] >> 32;
            let start = at - self.entries[..at].iter().rev().take_while(is_tied).count();
            settled = at + self.entries[at..].iter().take_while(is_tied).count();
            self.order[start..settled].sort_unstable_by_key(bits);
            for rank in start..settled {
                self.sorted[rank] = value(self.order[rank]);
            }
        }
        (&self.order, &mut self.sorted)
    }

    fn by_leading_bits<const PASSES: usize>(&mut self, values: &[f64]) {
        let key_bits = (PASSES as u32 * DIGIT_BITS).min(32);
        let digit = |entry: u64, pass: usize| (entry >> (32 + pass as u32 * DIGIT_BITS)) as usize;
        self.entries.resize(values.len(), 0);
        make_entries(values, key_bits, &mut self.entries);
        let mut starts = [[0_u32; DIGITS]; PASSES];
        // Fillers sort last. Reading a group before storing any of it keeps loads from waiting.
        self.entries
            .resize(values.len().next_multiple_of(GROUP), u64::MAX);
        for &group in self.entries.as_chunks::<GROUP>().0 {
            for entry in group {
                for (pass, counts) in starts.iter_mut().enumerate() {
                    counts[digit(entry, pass) % DIGITS] += 1;
                }
            }
        }
        self.spare.resize(self.entries.len(), 0);
        for (pass, starts) in starts.iter_mut().enumerate() {
            let mut total = 0;
            for start in starts.iter_mut() {
                total += std::mem::replace(start, total);
            }
            for &group in self.entries.as_chunks::<GROUP>().0 {
                let slots = group.map(|entry| {
                    let next = &mut starts[digit(entry, pass) % DIGITS];
                    std::mem::replace(next, *next + 1)
                });
                for (slot, entry) in slots.into_iter().zip(group) {
                    self.spare[slot as usize] = entry;
                }
            }
            std::mem::swap(&mut self.entries, &mut self.spare);
        }
        self.entries.truncate(values.len());
    }
}

vectorised! {
    fn make_entries(values: &[f64], key_bits: u32, entries: &mut [u64]) {
        // Values far below the rest share the key 0, so that the keys resolve the crowded range.
        let floor = (2.0_f64.powi(-60)).to_bits();
        for (position, (entry, value)) in entries.iter_mut().zip(values).enumerate() {
            let key = value.to_bits().saturating_sub(floor) >> (58 - key_bits);
            *entry = key.min((1 << key_bits) - 1) << 32 | position as u64;
        }
    }
}

vectorised! {
    /// The first position whose value is above the next.
    fn first_descent(values: &[f64]) -> Option<usize> {
        let mut start = 0;
        while let Some(run) = values[start..].first_chunk::<{ SCANNED + 1 }>() {
            // Counting takes no branch, where `any` would.
            let descents: u64 = (0..SCANNED).map(|at| u64::from(run[at] > run[at + 1])).sum();
            if descents > 0 {
                break;
            }
            start += SCANNED;
        }
        let offset = values[start..].windows(2).position(|pair| pair[0] > pair[1])?;
        Some(start + offset)
    }
}

#[cfg(test)]
mod tests {
    use super::Sorter;

    #[test]
    fn it_orders_values_that_share_their_leading_bits() {
        let kinds = [0.0, 1e-300, 3e-19, 0.25, 1.0, 70.0, f64::INFINITY];
        for count in [10_u32, 1000, 70_000] {
            let value = |i: u32| {
                let scrambled = i.wrapping_mul(2_654_435_761) >> 8;
                kinds[scrambled as usize % 7] * (1.0 + f64::from(scrambled % 1009) * 1e-8)
            };
            let mut values: Vec<f64> = (0..count).map(value).collect();
            let mut sorter = Sorter::default();
            let order = sorter.ascending(&values).iter();
            let found: Vec<f64> = order.map(|&at| values[at as usize]).collect();
            values.sort_by(f64::total_cmp);
            assert_eq!(found, values);
        }
    }
}
