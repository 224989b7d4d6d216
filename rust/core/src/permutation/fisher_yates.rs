//! Fisher-Yates permutations inside blocks. Of `n` things, each takes `n / 2` numbers, rounded up.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

use crate::error::{Result, require};

pub struct FisherYates {
    origin: Pcg64,
    block_starts: Vec<u32>,
    is_one_block: bool,
}

impl FisherYates {
    /// `stream` is a PCG64 state and increment. Position `i` is in the block that begins at
    /// `block_starts[i]`.
    ///
    /// # Errors
    /// If there is no position, or a block begins after one of its own.
    ///
    /// ```
    /// use wfbh_core::permutation::fisher_yates::FisherYates;
    ///
    /// assert!(FisherYates::new((1, 3), vec![0, 0, 2, 2]).is_ok());
    /// assert!(FisherYates::new((1, 3), vec![1, 1]).is_err());
    /// ```
    pub fn new(stream: (u128, u128), block_starts: Vec<u32>) -> Result<Self> {
        let ordered = (0..).zip(&block_starts).all(|(i, &start)| start <= i);
        require(ordered && !block_starts.is_empty(), "blocks")?;
        Ok(Self {
            origin: Pcg64::from_state(stream.0, stream.1 >> 1),
            is_one_block: block_starts.iter().all(|&start| start == 0),
            block_starts,
        })
    }

    pub(super) fn length(&self) -> usize {
        self.block_starts.len()
    }

    /// Writes `values` in the order of permutation `first`, then of those after it, end to end.
    pub(super) fn fill<T: Copy>(&self, first: u64, values: &[T], out: &mut [T]) {
        // A start that comes from memory would hold up the loads behind each step's stores.
        if self.is_one_block {
            self.fill_with(first, values, out, |_| 0);
        } else {
            self.fill_with(first, values, out, |at| self.block_starts[at] as usize);
        }
    }

    fn fill_with<T: Copy>(
        &self,
        first: u64,
        values: &[T],
        out: &mut [T],
        start_of: impl Fn(usize) -> usize,
    ) {
        let length = self.length();
        let mut generator = self.origin.clone();
        generator.advance(u128::from(first) * length.div_ceil(2) as u128);
        let values = &values[..length];
        for shuffled in out.chunks_exact_mut(length) {
            let mut insert = |position: usize, half: u64| {
                let start = start_of(position);
                let other = start + ((half * (position - start + 1) as u64) >> 32) as usize;
                shuffled[position] = shuffled[other];
                shuffled[other] = values[position];
            };
            for position in (1..length).step_by(2) {
                let number = generator.next_u64();
                insert(position - 1, number & 0xffff_ffff);
                insert(position, number >> 32);
            }
            if length % 2 == 1 {
                insert(length - 1, generator.next_u64() & 0xffff_ffff);
            }
        }
    }
}
