//! Fisher-Yates permutations inside blocks. Of `n` things, each takes `n / 2` numbers, rounded up.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

use crate::error::{Result, require};

pub struct FisherYates {
    origin: Pcg64,
    block_starts: Vec<u32>,
}

impl FisherYates {
    /// `stream` is a PCG64 state and increment. Position `i` is in the block that begins at
    /// `block_starts[i]`.
    ///
    /// # Errors
    /// If there is no position, or a block begins after one of its own.
    pub fn new(stream: (u128, u128), block_starts: Vec<u32>) -> Result<Self> {
        let ordered = (0..).zip(&block_starts).all(|(i, &start)| start <= i);
        require(ordered && !block_starts.is_empty(), "blocks")?;
        Ok(Self {
            origin: Pcg64::from_state(stream.0, stream.1 >> 1),
            block_starts,
        })
    }

    pub fn length(&self) -> usize {
        self.block_starts.len()
    }

    /// Writes permutation `first` and those after it, end to end.
    pub fn fill(&self, first: u64, orders: &mut [u32]) {
        let mut generator = self.origin.clone();
        generator.advance(u128::from(first) * self.length().div_ceil(2) as u128);
        for order in orders.chunks_exact_mut(self.length()) {
            let mut position = 0;
            for pair in self.block_starts.chunks(2) {
                let number = generator.next_u64();
                for (&start, half) in pair.iter().zip([number & 0xffff_ffff, number >> 32]) {
                    let choices = u64::from(position - start + 1);
                    let other = start as usize + ((half * choices) >> 32) as usize;
                    order[position as usize] = order[other];
                    order[other] = position;
                    position += 1;
                }
            }
        }
    }
}
