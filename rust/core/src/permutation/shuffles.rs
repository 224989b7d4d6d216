//! Shuffle `r` of `n` things is the order of block `r` of one stream's numbers, cut `n` to a block.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

/// One thread's place in the stream, and its buffers.
pub struct Shuffles {
    origin: Pcg64,
    generator: Pcg64,
    keys: Vec<u64>,
    sorted: Vec<u64>,
    order: Vec<u32>,
    buckets: Vec<u32>,
}

impl Shuffles {
    /// `stream` is a PCG64 state and increment.
    pub fn new(stream: (u128, u128), length: usize) -> Self {
        let origin = Pcg64::from_state(stream.0, stream.1 >> 1);
        Self {
            generator: origin.clone(),
            origin,
            keys: vec![0; length],
            sorted: vec![0; length],
            order: vec![0; length],
            buckets: vec![0; (2 * length).next_power_of_two().max(2)],
        }
    }

    /// Makes `shuffle` the next one.
    pub fn seek(&mut self, shuffle: u64) {
        self.generator = self.origin.clone();
        let numbers = u128::from(shuffle) * self.keys.len() as u128;
        self.generator.advance(numbers);
    }

    fn draw(&mut self) {
        // A copy stays in registers.
        let mut generator = self.generator.clone();
        for key in &mut self.keys {
            *key = generator.next_u64();
        }
        self.generator = generator;
    }

    /// The positions of the next block's numbers, from the least number up.
    pub fn next_order(&mut self) -> &[u32] {
        self.draw();
        // The numbers are uniform, so their top bits leave little for an insertion sort to do.
        let shift = 64 - self.buckets.len().ilog2();
        self.buckets.fill(0);
        for key in &self.keys {
            self.buckets[(key >> shift) as usize] += 1;
        }
        let mut start = 0;
        for bucket in &mut self.buckets {
            start += std::mem::replace(bucket, start);
        }
        for (position, &key) in (0..).zip(&self.keys) {
            let next = &mut self.buckets[(key >> shift) as usize];
            (self.sorted[*next as usize], self.order[*next as usize]) = (key, position);
            *next += 1;
        }
        for end in 1..self.order.len() {
            let mut place = end;
            while place > 0 && self.sorted[place - 1] > self.sorted[place] {
                self.sorted.swap(place - 1, place);
                self.order.swap(place - 1, place);
                place -= 1;
            }
        }
        &self.order
    }

    /// For each position, whether it is past the first `count` of the next order. This needs no
    /// sort. `count` is below the length.
    pub fn next_split(&mut self, count: usize) -> impl Iterator<Item = bool> {
        self.draw();
        self.sorted.copy_from_slice(&self.keys);
        let cut = *self.sorted.select_nth_unstable(count).1;
        self.keys.iter().map(move |&key| key >= cut)
    }
}
