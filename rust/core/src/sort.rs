//! Ordering p-values by a radix sort on their leading bits.

const DIGIT_BITS: u32 = 11;
const DIGITS: usize = 1 << DIGIT_BITS;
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
}

impl Sorter {
    /// The positions of `values`, from the least to the greatest. None may be negative or NaN.
    pub fn ascending(&mut self, values: &[f64]) -> &[u32] {
        // The bits of non-negative doubles sort as the numbers do.
        let bits = |position: u32| values[position as usize].to_bits();
        self.order.clear();
        if values.len() < RADIX_FROM {
            self.order.extend(0..values.len() as u32);
            self.order.sort_unstable_by_key(|&position| bits(position));
            return &self.order;
        }
        if values.len() < THREE_DIGITS_FROM {
            self.by_leading_bits::<2>(values);
        } else {
            self.by_leading_bits::<3>(values);
        }
        self.order
            .extend(self.entries.iter().map(|&entry| entry as u32));
        let mut start = 0;
        for run in self.entries.chunk_by(|a, b| a >> 32 == b >> 32) {
            if run.len() > 1 {
                self.order[start..start + run.len()].sort_unstable_by_key(|&at| bits(at));
            }
            start += run.len();
        }
        &self.order
    }

    fn by_leading_bits<const PASSES: usize>(&mut self, values: &[f64]) {
        let key_bits = (PASSES as u32 * DIGIT_BITS).min(32);
        // Values far below the rest share the key 0, so that the keys resolve the crowded range.
        let floor = (2.0_f64.powi(-60)).to_bits();
        let shift = 58 - key_bits;
        let digit = |entry: u64, pass: usize| (entry >> (32 + pass as u32 * DIGIT_BITS)) as usize;
        self.entries.clear();
        self.entries
            .extend(values.iter().zip(0..).map(|(value, position)| {
                let key = value.to_bits().saturating_sub(floor) >> shift;
                key.min((1 << key_bits) - 1) << 32 | position
            }));
        let mut starts = [[0_u32; DIGITS]; PASSES];
        for &entry in &self.entries {
            for (pass, counts) in starts.iter_mut().enumerate() {
                counts[digit(entry, pass) % DIGITS] += 1;
            }
        }
        self.spare.resize(values.len(), 0);
        for (pass, starts) in starts.iter_mut().enumerate() {
            let mut total = 0;
            for start in starts.iter_mut() {
                total += std::mem::replace(start, total);
            }
            for &entry in &self.entries {
                let next = &mut starts[digit(entry, pass) % DIGITS];
                self.spare[*next as usize] = entry;
                *next += 1;
            }
            std::mem::swap(&mut self.entries, &mut self.spare);
        }
    }
}
