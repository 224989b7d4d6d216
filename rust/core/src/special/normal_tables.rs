//! The functions of `normal` as tables of short polynomials, which take about half the time.
//!
//! The quantile is good to about 1e-14. The distribution function's relative error is about 1e-14
//! down to z = -3, and below 1e-12 everywhere.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::elementary::ROUNDER;
use super::normal::{cdf, quantile};
use crate::graph::dag::smaller;

/// So many values are handled at a time, to stay in the first cache.
pub const BATCH: usize = 256;

const TERMS: usize = 6;
type Piece = [f64; TERMS];

/// The quantile has 64 pieces for each power of two, from 2^-64 to 1: a double's leading bits.
const QUANTILE_PIECES: usize = 64 * 64;
const QUANTILE_SHIFT: u32 = 46;
const FIRST_PIECE: u64 = (1.0_f64.to_bits() >> QUANTILE_SHIFT) - QUANTILE_PIECES as u64;

static QUANTILE: LazyLock<Box<[Piece; QUANTILE_PIECES]>> = LazyLock::new(|| {
    table(|piece| {
        let start = |piece| f64::from_bits((FIRST_PIECE + piece as u64) << QUANTILE_SHIFT);
        fit(
            quantile,
            start(piece),
            (0.0, start(piece + 1) - start(piece)),
        )
    })
});

/// The normal tail has pieces of one width, which serve up to `FARTHEST`.
const TAIL_PIECES: usize = 512;
const STEP: f64 = 1.0 / 64.0;
const FARTHEST: f64 = 6.5;

static TAIL: LazyLock<Box<[Piece; TAIL_PIECES]>> = LazyLock::new(|| {
    table(|piece| {
        fit(
            |size| cdf(-size),
            piece as f64 * STEP,
            (-STEP / 2.0, STEP / 2.0),
        )
    })
});

/// Makes the tables now. If another thread were to `fork` meanwhile, its child would wait forever.
pub fn prepare() {
    LazyLock::force(&QUANTILE);
    LazyLock::force(&TAIL);
}

vectorised! {
    /// Replaces each uniform `u` by `cdf(scale quantile(u) + shift)`, for at most a batch of them.
    pub fn shift_uniforms(values: &mut [f64], scale: f64, shifts: &[f64; BATCH]) {
        let (quantiles, tails) = (&**QUANTILE, &**TAIL);
        let (mut pieces, mut offsets, mut z) = ([0; BATCH], [0.0; BATCH], [0.0; BATCH]);
        let z = &mut z[..values.len()];
        for ((piece, offset), &u) in pieces.iter_mut().zip(&mut offsets).zip(&*values) {
            let tail = smaller(u, 1.0 - u);
            let leading = tail.to_bits() >> QUANTILE_SHIFT;
            *piece = leading.wrapping_sub(FIRST_PIECE);
            *offset = tail - f64::from_bits(leading << QUANTILE_SHIFT);
        }
        evaluate(quantiles, &pieces, &offsets, z);

        let mut beyond = 0;
        let places = pieces.iter_mut().zip(&mut offsets);
        for ((z, (piece, offset)), (u, shift)) in z.iter_mut().zip(places).zip(values.iter().zip(shifts)) {
            *z = scale * z.copysign(u - 0.5) + shift;
            beyond += usize::from(z.abs() > FARTHEST);
            let rounded = z.abs() + ROUNDER * STEP;
            *piece = rounded.to_bits();
            *offset = z.abs() - (rounded - ROUNDER * STEP);
        }
        evaluate(tails, &pieces, &offsets, values);
        for (value, &z) in values.iter_mut().zip(&*z) {
            *value = f64::from(u8::from(z.is_sign_positive())) - value.copysign(z);
        }
        if beyond > 0 {
            for (value, &z) in values.iter_mut().zip(&*z) {
                *value = if z.abs() > FARTHEST { cdf(z) } else { *value };
            }
        }
    }
}

#[inline(always)]
fn evaluate<const PIECES: usize>(
    table: &[Piece; PIECES],
    pieces: &[u64],
    offsets: &[f64],
    out: &mut [f64],
) {
    for ((value, &piece), &offset) in out.iter_mut().zip(pieces).zip(offsets) {
        let [rest @ .., last] = &table[piece as usize % PIECES];
        *value = rest
            .iter()
            .rev()
            .fold(*last, |sum, &term| sum.mul_add(offset, term));
    }
}

fn table<const PIECES: usize>(piece: impl Fn(usize) -> Piece) -> Box<[Piece; PIECES]> {
    let pieces: Box<[Piece]> = (0..PIECES).map(piece).collect();
    pieces.try_into().expect("it has that many")
}

/// The polynomial in `x - origin` that meets `function` at the Chebyshev points of a span of offsets.
fn fit(function: fn(f64) -> f64, origin: f64, (low, high): (f64, f64)) -> Piece {
    let offsets: Piece = std::array::from_fn(|k| {
        let share = 0.5 - 0.5 * (PI * (k as f64 + 0.5) / TERMS as f64).cos();
        // Rounded as the function will see it.
        (origin + low + share * (high - low)) - origin
    });
    // Newton's divided differences, and then his form multiplied out.
    let mut terms = offsets.map(|offset| function(origin + offset));
    for order in 1..TERMS {
        for k in (order..TERMS).rev() {
            terms[k] = (terms[k] - terms[k - 1]) / (offsets[k] - offsets[k - order]);
        }
    }
    for (point, offset) in offsets.iter().enumerate().rev() {
        for k in point..TERMS - 1 {
            terms[k] -= offset * terms[k + 1];
        }
    }
    terms
}
