//! The numbers of one PCG64 stream, made many at a time in vector lanes.

use rand_pcg::Pcg64;

/// Blocks of numbers are whole multiples of this.
pub const STRIDE: usize = 16;

/// The 52 random bits of a uniform.
#[allow(clippy::inline_always)] // So that each vector width compiles its own copy.
#[inline(always)]
pub fn bits_of(uniform: f64) -> u64 {
    (uniform + (1.0 - f64::EPSILON / 2.0)).to_bits() - 1.0_f64.to_bits()
}

/// Some steps of the generator at once: `state * multiplier + increment`.
#[derive(Clone, Copy)]
struct Jump {
    multiplier: u128,
    increment: u128,
}

impl Jump {
    fn new(generator: &Pcg64, steps: usize) -> Self {
        let after = |state| {
            let mut copy = Pcg64::from_state(state, generator.stream());
            copy.advance(steps as u128);
            copy.state()
        };
        let increment = after(0);
        Self {
            multiplier: after(1).wrapping_sub(increment),
            increment,
        }
    }

    fn from(self, state: u128) -> u128 {
        (state.wrapping_mul(self.multiplier)).wrapping_add(self.increment)
    }
}

/// Reads `N` successive blocks side by side, from a state for each of their next few numbers.
pub struct Stream<const N: usize> {
    states: [u128; STRIDE],
    within_block: Jump,
    over_other_blocks: Jump,
}

impl<const N: usize> Stream<N> {
    /// Continues where `generator` stands, in blocks of `length` numbers.
    ///
    /// ```
    /// use wfbh_core::simulation::Stream;
    /// let generator = rand_pcg::Pcg64::new(1, 1);
    /// let (mut alone, mut together) = ([[0.0]; 32], [[0.0; 2]; 16]);
    /// Stream::<1>::new(&generator, 32).fill(&mut alone);
    /// Stream::<2>::new(&generator, 16).fill(&mut together);
    /// assert_eq!(together[0], [alone[0][0], alone[16][0]]);
    /// ```
    pub fn new(generator: &Pcg64, length: usize) -> Self {
        let jump = |steps| Jump::new(generator, steps);
        let state = |slot| jump(slot % N * length + slot / N + 1).from(generator.state());
        Self {
            states: std::array::from_fn(state),
            within_block: jump(STRIDE / N),
            over_other_blocks: jump((N - 1) * length),
        }
    }

    /// Fills the next `N` blocks with midpoints of 2^52 equal parts of (0, 1).
    ///
    /// ```
    /// use wfbh_core::simulation::Stream;
    /// let generator = rand_pcg::Pcg64::new(1, 1);
    /// let mut block = [[0.0]; 16];
    /// Stream::<1>::new(&generator, 16).fill(&mut block);
    /// assert!(block.iter().all(|&[u]| 0.0 < u && u < 1.0));
    /// ```
    pub fn fill(&mut self, blocks: &mut [[f64; N]]) {
        let mut high = self.states.map(|state| (state >> 64) as u64);
        let mut low = self.states.map(|state| state as u64);
        fill(
            &mut high,
            &mut low,
            self.within_block,
            blocks.as_flattened_mut(),
        );
        for ((state, high), low) in self.states.iter_mut().zip(high).zip(low) {
            *state = (self.over_other_blocks).from(u128::from(high) << 64 | u128::from(low));
        }
    }
}

vectorised! {
    fn fill(highs: &mut [u64; STRIDE], lows: &mut [u64; STRIDE], jump: Jump, uniforms: &mut [f64]) {
        const HALF: u64 = u32::MAX as u64;
        let halves = |value: u128| ((value >> 64) as u64, value as u64);
        let ((times_high, times_low), (plus_high, plus_low)) = (halves(jump.multiplier), halves(jump.increment));
        for block in uniforms.as_chunks_mut::<STRIDE>().0 {
            for ((uniform, high), low) in block.iter_mut().zip(&mut *highs).zip(&mut *lows) {
                let number = (*high ^ *low).rotate_right((*high >> 58) as u32);
                *uniform = f64::from_bits(1.0_f64.to_bits() | number >> 12) - (1.0 - f64::EPSILON / 2.0);

                // The 128-bit product and sum, in the 32-bit pieces that vector units multiply.
                let bottom = (*low & HALF) * (times_low & HALF) + (plus_low & HALF);
                let left = (*low >> 32) * (times_low & HALF) + (bottom >> 32) + (plus_low >> 32);
                let right = (*low & HALF) * (times_low >> 32) + (left & HALF);
                let carry = (*low >> 32) * (times_low >> 32) + (left >> 32) + (right >> 32);
                let cross = high.wrapping_mul(times_low).wrapping_add(low.wrapping_mul(times_high));
                *high = cross.wrapping_add(carry).wrapping_add(plus_high);
                *low = right << 32 | bottom & HALF;
            }
        }
    }
}
