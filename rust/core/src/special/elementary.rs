//! Logarithms and exponentials without branches or library calls, so that loops over them vectorise.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// 2 atanh(s) / s, in powers of s squared.
const ATANH_SERIES: [f64; 9] = {
    let mut terms = [0.0; 9];
    let mut k = 0;
    while k < terms.len() {
        terms[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

const EXP_SERIES: [f64; 12] = {
    let mut terms = [1.0; 12];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

const MANTISSA_BITS: u32 = 52;
/// Adding this leaves the nearest whole number in the low bits of a double.
pub(crate) const ROUNDER: f64 = 1.5 * (1_u64 << MANTISSA_BITS) as f64;

/// Horner's rule on the even and the odd terms apart, which halves the chain of dependent steps.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let square = x * x;
    let mut sums = [0.0; 2];
    for k in (0..N).rev() {
        let sum = &mut sums[k % 2];
        *sum = if k + 2 < N {
            f64::mul_add(*sum, square, coefficients[k])
        } else {
            coefficients[k]
        };
    }
    sums[1].mul_add(x, sums[0])
}

/// For positive, normal `x`, written as a power of two times a number within sqrt(2) of 1.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let biased = (x.to_bits() + (1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> MANTISSA_BITS;
    let exponent = biased.wrapping_sub(1023);
    let near_one = f64::from_bits(x.to_bits().wrapping_sub(exponent << MANTISSA_BITS));
    let s = (near_one - 1.0) / (near_one + 1.0);
    let power = f64::from_bits(ROUNDER.to_bits().wrapping_add(exponent)) - ROUNDER;
    power * LN_2 + s * polynomial(&ATANH_SERIES, s * s)
}

/// For `x` from -700 to 0.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let rounded = x * LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2;
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << MANTISSA_BITS);
    power * polynomial(&EXP_SERIES, rest)
}
