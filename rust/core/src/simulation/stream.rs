//! The numbers of one PCG64 stream, made many at a time in vector lanes.

use rand_pcg::Pcg64;

/// Blocks of numbers are whole multiples of this.
pub const LANES: usize = 16;

/// Lane `i` holds the state that gives number `i`, and each step moves it `LANES` numbers on.
pub struct Stream {
    high: [u64; LANES],
    low: [u64; LANES],
    multiplier: u128,
    increment: u128,
}

impl Stream {
    /// Continues where `generator` stands.
    pub fn new(generator: &Pcg64) -> Self {
        let after = |state, steps: usize| {
            let mut copy = Pcg64::from_state(state, generator.stream());
            copy.advance(steps as u128);
            copy.state()
        };
        let states: [u128; LANES] = std::array::from_fn(|lane| after(generator.state(), lane + 1));
        let increment = after(0, LANES);
        Self {
            high: states.map(|state| (state >> 64) as u64),
            low: states.map(|state| state as u64),
            multiplier: after(1, LANES).wrapping_sub(increment),
            increment,
        }
    }

    /// Fills whole multiples of `LANES` with midpoints of 2^52 equal parts of (0, 1).
    pub fn fill(&mut self, uniforms: &mut [f64]) {
        fill(self, uniforms);
    }
}

vectorised! {
    fn fill(stream: &mut Stream, uniforms: &mut [f64]) {
        const HALF: u64 = u32::MAX as u64;
        let halves = |value: u128| ((value >> 64) as u64, value as u64);
        let ((times_high, times_low), (plus_high, plus_low)) = (halves(stream.multiplier), halves(stream.increment));
        for block in uniforms.as_chunks_mut::<LANES>().0 {
            for ((uniform, high), low) in block.iter_mut().zip(&mut stream.high).zip(&mut stream.low) {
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
