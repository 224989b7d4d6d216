//! The normal distribution function and its inverse for simulation, without branches or library
//! calls, so that loops over them vectorise. Both are good to about 1e-14.
//!
//! `scripts/fit_normal.py` prints the coefficients.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always, clippy::unreadable_literal)]

use super::elementary::{exp, ln, polynomial};
use crate::graph::dag::smaller;

const QUANTILE_TOP: [f64; 13] = [
    1.2533141373155001,
    0.4755303354599968,
    0.13093404265320818,
    0.025733693544077396,
    0.0038662805920755424,
    0.0004589844993319426,
    4.318639755537662e-05,
    3.214342006054971e-06,
    1.8995982549249496e-07,
    8.936719724705128e-09,
    2.9880863981616517e-10,
    5.873836918006488e-12,
    2.042343034170501e-14,
];
const QUANTILE_BOTTOM: [f64; 13] = [
    1.0,
    0.11761892505777256,
    0.06064565159356845,
    0.0057575881758607835,
    0.0012415693188142275,
    9.033380807684906e-05,
    1.0095489618336593e-05,
    5.324282440095293e-07,
    3.345797602325352e-08,
    1.1677116547411377e-09,
    3.517347744169322e-11,
    3.228664454025707e-13,
    2.8435688358833313e-16,
];
const TAIL_TOP: [f64; 9] = [
    0.5000000000000004,
    0.7194222806576416,
    0.5105143883666916,
    0.22756191749850457,
    0.06899343346019697,
    0.014525400393566834,
    0.0020785479451675233,
    0.0001863043813813349,
    8.146492939074475e-06,
];
const TAIL_BOTTOM: [f64; 10] = [
    1.0,
    2.236729122118463,
    2.3056804099599675,
    1.4423875955704455,
    0.6058893322332219,
    0.17811017991203762,
    0.03687677570938399,
    0.005230567267581884,
    0.0004669958301998536,
    2.0420229539387996e-05,
];

/// The inverse distribution function, for `u` from 2^-53 to 1 - 2^-53.
///
/// ```
/// use wfbh_core::special::normal::quantile;
/// assert!((quantile(0.975) - 1.959_963_984_540_054).abs() < 1e-12);
/// ```
#[inline(always)]
pub fn quantile(u: f64) -> f64 {
    let w = -ln(4.0 * u * (1.0 - u));
    (2.0 * u - 1.0) * polynomial(&QUANTILE_TOP, w) / polynomial(&QUANTILE_BOTTOM, w)
}

/// The distribution function. It levels off at 6e-300, below z = -37.
///
/// ```
/// use wfbh_core::special::normal::cdf;
/// assert!((cdf(-1.959_963_984_540_054) - 0.025).abs() < 1e-14);
/// ```
#[inline(always)]
pub fn cdf(z: f64) -> f64 {
    let size = smaller(z.abs(), 37.0);
    let tail =
        exp(-0.5 * size * size) * polynomial(&TAIL_TOP, size) / polynomial(&TAIL_BOTTOM, size);
    if z < 0.0 { tail } else { 1.0 - tail }
}
