//! The functions of `normal` as tables of short polynomials, which take fewer instructions.
//!
//! A p-value differs from the formulas' by at most 3e-12 of itself, and mostly by under 1e-13.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use std::sync::LazyLock;

use super::elementary::{ROUNDER, polynomial};
use super::normal::{cdf, quantile};
use super::pieces::{Piece, bounds, fit, locate};
use crate::graph::dag::smaller;
use crate::lanes::{across_lanes, each};

/// So many values are handled at a time, to stay in the first cache.
pub const BATCH: usize = 256;

/// The quantile has pieces for 64 powers of two, up to 1.
const QUANTILE_PIECES: usize = 64 * 64;
const LEAST_UNIFORM: f64 = 1.0 / (1_u128 << 64) as f64;

static QUANTILE: LazyLock<Vec<Piece>> = LazyLock::new(|| {
    let spans = (0..QUANTILE_PIECES).map(|piece| bounds(piece, LEAST_UNIFORM));
    spans
        .map(|(origin, span)| fit(quantile, origin, span))
        .collect()
});

/// The normal tail has pieces of one width, which serve up to `FARTHEST`.
const TAIL_PIECES: usize = 512;
const STEP: f64 = 1.0 / 64.0;
const FARTHEST: f64 = 6.5;

static TAIL: LazyLock<Vec<Piece>> = LazyLock::new(|| {
    let piece = |index| {
        fit(
            |size| cdf(-size),
            index as f64 * STEP,
            (-STEP / 2.0, STEP / 2.0),
        )
    };
    (0..TAIL_PIECES).map(piece).collect()
});

/// Makes the tables now. If another thread were to `fork` meanwhile, its child would wait forever.
pub(crate) fn prepare() {
    LazyLock::force(&QUANTILE);
    LazyLock::force(&TAIL);
}

vectorised! {
    /// Replaces each uniform `u` by `cdf(scale quantile(u) + shift)`, for at most a batch of them.
    ///
    /// ```
    /// use wfbh_core::special::normal_tables::{BATCH, shift_uniforms};
    /// let mut values = [0.5];
    /// shift_uniforms(&mut values, 1.0, &[-1.959_963_984_540_054; BATCH]);
    /// assert!((values[0] - 0.025).abs() < 1e-12);
    /// ```
    pub fn shift_uniforms(values: &mut [f64], scale: f64, shifts: &[f64; BATCH]) {
        let (mut pieces, mut offsets, mut z) = ([0; BATCH], [0.0; BATCH], [0.0; BATCH]);
        let z = &mut z[..values.len()];
        for ((piece, offset), &u) in pieces.iter_mut().zip(&mut offsets).zip(&*values) {
            (*piece, *offset) = locate(smaller(u, 1.0 - u), LEAST_UNIFORM);
        }
        evaluate::<QUANTILE_PIECES>(&QUANTILE, &pieces, &offsets, z);

        let mut beyond = 0;
        let places = pieces.iter_mut().zip(&mut offsets);
        for ((z, (piece, offset)), (u, shift)) in z.iter_mut().zip(places).zip(values.iter().zip(shifts)) {
            *z = scale * z.copysign(u - 0.5) + shift;
            beyond += usize::from(z.abs() > FARTHEST);
            let rounded = z.abs() + ROUNDER * STEP;
            *piece = rounded.to_bits();
            *offset = z.abs() - (rounded - ROUNDER * STEP);
        }
        evaluate::<TAIL_PIECES>(&TAIL, &pieces, &offsets, values);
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

/// Each of `out` from its piece, at its offset.
#[inline(always)]
fn evaluate<const PIECES: usize>(
    table: &[Piece],
    pieces: &[u64; BATCH],
    offsets: &[f64; BATCH],
    out: &mut [f64],
) {
    // The even and the odd terms side by side, so that a piece is read in pairs. Gathering a term
    // from each of several pieces takes twice as long.
    let (table, mut halves) = (&table[..PIECES], [[0.0; 2]; BATCH]);
    for ((halves, &piece), offset) in halves[..out.len()].iter_mut().zip(pieces).zip(offsets) {
        across_lanes::<2>();
        let (terms, square) = (&table[piece as usize % PIECES], offset * offset);
        *halves = each(|k| {
            terms[k + 4]
                .mul_add(square, terms[k + 2])
                .mul_add(square, terms[k])
        });
    }
    for ((value, [even, odd]), &offset) in out.iter_mut().zip(&halves).zip(offsets) {
        *value = odd.mul_add(offset, *even);
    }
}

/// `cdf(quantile(u) + shift)` for one shift, as a table of its own.
#[derive(Debug)]
pub struct OneShift {
    shift: f64,
    /// Pieces of `u` and of `1 - u` in turn, from `LEAST_SHIFTED` to a half.
    pieces: Vec<Piece>,
}

const SHIFTED_OCTAVES: usize = 10;
const LEAST_SHIFTED: f64 = 0.5 / (1 << SHIFTED_OCTAVES) as f64;

impl OneShift {
    /// Nothing for a shift at which a table would lose digits.
    ///
    /// ```
    /// use wfbh_core::special::normal_tables::OneShift;
    /// assert!(OneShift::new(-2.0).is_some() && OneShift::new(-30.0).is_none());
    /// ```
    pub fn new(shift: f64) -> Option<Self> {
        let pieces = (-4.0..=0.0).contains(&shift).then(|| fit_shifted(shift))?;
        Some(Self { shift, pieces })
    }
}

vectorised! {
    fn fit_shifted(shift: f64) -> Vec<Piece> {
        let mut pieces = vec![Piece::default(); 2 * 64 * SHIFTED_OCTAVES];
        for (index, piece) in pieces.iter_mut().enumerate() {
            let (origin, span) = bounds(index / 2, LEAST_SHIFTED);
            let sign = [1.0, -1.0][index % 2];
            *piece = fit(|tail| cdf(sign * quantile(tail) + shift), origin, span);
        }
        pieces
    }
}

vectorised! {
    /// Shifts the uniforms at some positions.
    ///
    /// ```
    /// use wfbh_core::special::normal_tables::{OneShift, shift_at};
    /// let mut values = [0.5, 0.5];
    /// shift_at(&OneShift::new(-1.959_963_984_540_054).unwrap(), &[1], &mut values);
    /// assert!(values[0] == 0.5 && (values[1] - 0.025).abs() < 1e-12);
    /// ```
    pub fn shift_at(table: &OneShift, positions: &[u32], values: &mut [f64]) {
        for &position in positions {
            let value = &mut values[position as usize];
            let u = *value;
            let (piece, offset) = locate(smaller(u, 1.0 - u), LEAST_SHIFTED);
            let index = piece.wrapping_mul(2) + u64::from(u > 0.5);
            *value = match table.pieces.get(index as usize) {
                Some(piece) => polynomial(piece, offset),
                None => cdf(quantile(u) + table.shift),
            };
        }
    }
}
