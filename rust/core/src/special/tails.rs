//! Gamma and beta tails at whole-number shapes, accurate down to 1e-300 and at large shapes.
//!
//! Both are sums of Poisson or binomial terms. The first term comes from the saddle-point form of
//! Loader (2000), since `exp(a ln x - x - ln Gamma(a))` loses nine digits at a shape of a million.

use std::f64::consts::TAU;

use statrs::function::gamma::ln_gamma;

use super::elementary::{exp, ln};
use crate::graph::dag::{larger, smaller};
use crate::lanes::{each, map};

/// 1 / k!
const INVERSE_FACTORIALS: [f64; 100] = {
    let mut terms = [1.0; 100];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

/// The chance that a sum of `shape` standard exponentials exceeds `x`.
///
/// ```
/// use wfbh_core::special::tails::gamma_upper;
/// assert!((gamma_upper(2, 3.0) - 4.0 * f64::exp(-3.0)).abs() < 1e-15);
/// ```
pub fn gamma_upper(shape: u32, x: f64) -> f64 {
    if x <= 0.0 {
        return 1.0;
    }
    if x == f64::INFINITY {
        return 0.0;
    }
    let n = f64::from(shape);
    if shape <= 24 {
        let series = (1..shape)
            .rev()
            .fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(k)));
        // exp(-x) alone underflows before the product does.
        return if x < 700.0 {
            series * (-x).exp()
        } else {
            (series.ln() - x).exp()
        };
    }
    if x >= n {
        (ln_poisson(n - 1.0, x) + falling_series(|j| (n - j) / x).ln()).exp()
    } else {
        1.0 - ln_poisson(n, x).exp() * falling_series(|j| x / (n + j))
    }
}

/// `gamma_upper` in each lane, for finite `x`, to about 1e-13 plus 1e-16 times the shape.
///
/// ```
/// use wfbh_core::special::tails::{gamma_upper, gamma_upper_lanes};
/// let [near, far] = gamma_upper_lanes(150, [140.0, 300.0]);
/// assert!((near / gamma_upper(150, 140.0) - 1.0).abs() < 1e-12);
/// assert!((far / gamma_upper(150, 300.0) - 1.0).abs() < 1e-12);
/// ```
#[allow(clippy::inline_always)] // So that each vector width compiles its own copy.
#[inline(always)]
pub fn gamma_upper_lanes<const N: usize>(shape: u32, x: [f64; N]) -> [f64; N] {
    const FLOOR: f64 = -700.0;
    let exponents: [f64; N];
    let mut tails: [f64; N];
    if let Some(terms) = INVERSE_FACTORIALS.get(..shape as usize) {
        let mut series = [0.0; N];
        for &term in terms.iter().rev() {
            series = each(|lane| x[lane].mul_add(series[lane], term));
        }
        exponents = each(|lane| -x[lane]);
        let first = map(exponents, |exponent| exp(larger(exponent, FLOOR)));
        tails = each(|lane| smaller(series[lane] * first[lane], 1.0));
    } else {
        // The Poisson terms fall away from term n: downwards if x is above n, else upwards.
        let n = f64::from(shape);
        let (mut series, mut term, mut j) = ([0.0; N], [1.0; N], 0.0);
        while term.iter().any(|&term| term > 1e-16) {
            for _ in 0..4 {
                let top: [f64; N] = each(|lane| if x[lane] < n { x[lane] } else { n - j });
                j += 1.0;
                let bottom: [f64; N] = each(|lane| if x[lane] < n { n + j } else { x[lane] });
                term = each(|lane| term[lane] * (top[lane] / bottom[lane]));
                series = each(|lane| series[lane] + term[lane]);
            }
        }
        let peak = -stirling_error(n) - 0.5 * ln(TAU * n);
        let logs = map(x, |x| ln(larger(x / n, 1e-300)));
        exponents = each(|lane| peak + n * logs[lane] + (n - x[lane]));
        let at_n = map(exponents, |exponent| exp(larger(exponent, FLOOR)));
        tails = each(|lane| {
            let beyond = at_n[lane] * series[lane];
            if x[lane] < n {
                1.0 - at_n[lane] - beyond
            } else {
                beyond
            }
        });
    }
    if exponents.iter().any(|&exponent| exponent < FLOOR) {
        for lane in (0..N).filter(|&lane| exponents[lane] < FLOOR) {
            tails[lane] = gamma_upper(shape, x[lane]);
        }
    }
    tails
}

/// The chance that the `order`-th smallest of `count` uniforms is at most `p`.
///
/// ```
/// use wfbh_core::special::tails::order_statistic_cdf;
/// // The median of three is as often below a half as above.
/// assert!((order_statistic_cdf(2, 3, 0.5) - 0.5).abs() < 1e-12);
/// ```
pub fn order_statistic_cdf(order: u32, count: u32, p: f64) -> f64 {
    let (k, n) = (f64::from(order), f64::from(count));
    if p <= 0.0 || p >= 1.0 {
        return p;
    }
    if order == 1 {
        return -(n * (-p).ln_1p()).exp_m1();
    }
    if order == count {
        return p.powf(n);
    }
    let odds = p / (1.0 - p);
    if k > n * p {
        let series = falling_series(|j| (n - k - j + 1.0) / (k + j) * odds);
        (ln_binomial(k, n, p) + series.ln()).exp()
    } else {
        let series = falling_series(|j| (k - j) / (n - k + j + 1.0) / odds);
        1.0 - ln_binomial(k - 1.0, n, p).exp() * series
    }
}

/// 1 + r(1) + r(1) r(2) + ..., for ratios that are below 1 and fall.
pub(super) fn falling_series(ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut sum, mut term, mut j) = (1.0, 1.0, 1.0);
    while term > 1e-17 * sum {
        term *= ratio(j);
        sum += term;
        j += 1.0;
    }
    sum
}

fn ln_poisson(k: f64, mean: f64) -> f64 {
    -stirling_error(k) - deviance(k, mean) - 0.5 * (TAU * k).ln()
}

/// For `0 < k < n`.
fn ln_binomial(k: f64, n: f64, p: f64) -> f64 {
    stirling_error(n)
        - stirling_error(k)
        - stirling_error(n - k)
        - deviance(k, n * p)
        - deviance(n - k, n * (1.0 - p))
        - 0.5 * (TAU * k * (n - k) / n).ln()
}

/// k ln(k / mean) + mean - k, without cancellation where `mean` is near `k`.
fn deviance(k: f64, mean: f64) -> f64 {
    let excess = (mean - k) / k;
    k * (excess
        - if excess > -0.5 {
            excess.ln_1p()
        } else {
            (mean / k).ln()
        })
}

/// ln k! less Stirling's approximation of it.
fn stirling_error(k: f64) -> f64 {
    if k < 20.0 {
        return ln_gamma(k + 1.0) - (k + 0.5) * k.ln() + k - 0.5 * TAU.ln();
    }
    let r = 1.0 / (k * k);
    (1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r / 1680.0))) / k
}
