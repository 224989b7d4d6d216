//! Gamma and beta tails at whole-number shapes, accurate down to 1e-300 and at large shapes.
//!
//! Both are sums of Poisson or binomial terms. The first term comes from the saddle-point form of
//! Loader (2000), since `exp(a ln x - x - ln Gamma(a))` loses nine digits at a shape of a million.

use std::f64::consts::TAU;

use statrs::function::gamma::ln_gamma;

/// The chance that a sum of `shape` standard exponentials exceeds `x`.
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

/// The chance that the `order`-th smallest of `count` uniforms is at most `p`.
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
fn falling_series(ratio: impl Fn(f64) -> f64) -> f64 {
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
