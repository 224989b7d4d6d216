//! What a procedure found in a replicate.

use crate::lanes::{each, map};

/// The discoveries, the true ones and the non-nulls; then the last two among the leaves alone.
pub type Counts = [u32; 5];

vectorised! {
    pub fn count<const N: usize>(rejected: &[[bool; N]], nonnull: &[[bool; N]], leaves: &[bool]) -> [Counts; N] {
        // Summed as words with a byte for each lane, and emptied before a byte can overflow.
        const RUN: usize = 224;
        const { assert!(N <= 4) };
        let word = |marks: &[bool; N]| u32::from_le_bytes(each(|lane| u8::from(lane < N && marks[lane])));
        let mut counts = [[0; 5]; N];
        for ((rejected, nonnull), leaves) in rejected.chunks(RUN).zip(nonnull.chunks(RUN)).zip(leaves.chunks(RUN)) {
            let mut sums = [0_u32; 5];
            for ((rejected, nonnull), &is_leaf) in rejected.iter().map(word).zip(nonnull.iter().map(word)).zip(leaves) {
                let nonnull_leaf = if is_leaf { nonnull } else { 0 };
                let marks = [rejected, rejected & nonnull, nonnull, rejected & nonnull_leaf, nonnull_leaf];
                sums = each(|kind| sums[kind] + marks[kind]);
            }
            let sums = map(sums, u32::to_le_bytes);
            for (lane, counts) in counts.iter_mut().enumerate() {
                *counts = each(|kind| counts[kind] + u32::from(sums[kind][lane]));
            }
        }
        counts
    }
}
