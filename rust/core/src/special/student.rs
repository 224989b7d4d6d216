//! A t test on simulated statistics, through two tables that are fitted for its degrees of freedom.

use statrs::function::beta::beta_reg;
use statrs::function::gamma::{gamma_ur, ln_gamma};

use super::elementary::polynomial;
use super::normal::{cdf, quantile};
use super::pieces::{Piece, fit};
use super::tails::falling_series;

/// No uniform has a normal quantile beyond this.
const FARTHEST_NORMAL: f64 = 8.25;
/// Of ln(1 + |t|). Few statistics lie beyond.
const FARTHEST_TABLED: f64 = 3.0;
const STEP: f64 = 1.0 / 64.0;
const LEAST_TAIL: f64 = 6e-300;

/// A function on pieces of one width.
#[derive(Debug)]
struct Table {
    start: f64,
    pieces: Vec<Piece>,
}

impl Table {
    fn new(function: impl Fn(f64) -> f64, start: f64, end: f64) -> Self {
        let origins = (0..((end - start) / STEP) as usize).map(|piece| start + piece as f64 * STEP);
        let pieces = origins.map(|origin| fit(&function, origin, (0.0, STEP)));
        Self {
            start,
            pieces: pieces.collect(),
        }
    }

    #[inline]
    fn at(&self, x: f64) -> Option<f64> {
        let piece = ((x - self.start) / STEP) as usize;
        let offset = x - (self.start + piece as f64 * STEP);
        Some(polynomial(self.pieces.get(piece)?, offset))
    }
}

/// Student's t distribution. Its p-values are good to about 1e-10 of themselves.
#[derive(Debug)]
pub struct Student {
    df: f64,
    /// The logarithm of the estimated standard deviation, by the normal quantile of its uniform.
    deviations: Table,
    /// The logarithm of the tail, by ln(1 + |t|).
    tails: Table,
}

impl Student {
    /// For 1 to 1,000 degrees of freedom.
    ///
    /// ```
    /// // With two degrees of freedom, a variance at this quantile is exactly 1.
    /// let (uniforms, mut values) = ([1.0 - f64::exp(-1.0)], [-4.302_652_729_749_462]);
    /// wfbh_core::special::student::Student::new(2.0).p_values(&uniforms, &mut values);
    /// assert!((values[0] - 0.025).abs() < 1e-11);
    /// ```
    pub fn new(df: f64) -> Self {
        let deviation = |z| 0.5 * (ln_gamma_quantile(df / 2.0, z) - (df / 2.0).ln());
        Self {
            df,
            deviations: Table::new(deviation, -FARTHEST_NORMAL, FARTHEST_NORMAL),
            tails: Table::new(|y| tail(df, y.exp_m1()).ln(), 0.0, FARTHEST_TABLED),
        }
    }

    /// Divides each normal statistic by a standard deviation that its uniform gives, and replaces
    /// it by the distribution function there.
    ///
    /// # Panics
    /// If a uniform is nearer than 2^-53 to 0 or 1.
    ///
    /// ```
    /// let mut values = [0.0, -3.0, -3.0];
    /// wfbh_core::special::student::Student::new(8.0).p_values(&[0.5, 0.1, 0.9], &mut values);
    /// assert!((values[0] - 0.5).abs() < 1e-11 && values[1] < values[2]);
    /// ```
    pub fn p_values(&self, uniforms: &[f64], values: &mut [f64]) {
        p_values(self, uniforms, values);
    }
}

vectorised! {
    fn p_values(student: &Student, uniforms: &[f64], values: &mut [f64]) {
        for (value, &uniform) in values.iter_mut().zip(uniforms) {
            let deviation = student.deviations.at(quantile(uniform)).expect("it covers all uniforms");
            let size = value.abs() * (-deviation).exp();
            let tail = match student.tails.at(size.ln_1p()) {
                Some(logarithm) => logarithm.exp(),
                None => tail(student.df, size).max(LEAST_TAIL),
            };
            *value = if *value < 0.0 { tail } else { 1.0 - tail };
        }
    }
}

/// The chance that t exceeds `size`.
fn tail(df: f64, size: f64) -> f64 {
    let square = size * size;
    if square < 1.0 {
        0.5 - 0.5 * beta_reg(0.5, df / 2.0, square / (df + square))
    } else {
        0.5 * beta_reg(df / 2.0, 0.5, df / (df + square))
    }
}

/// The logarithm of the gamma distribution's quantile at `cdf(z)`.
///
/// Both tails are log-concave in the logarithm, so Newton's method converges from any start.
fn ln_gamma_quantile(shape: f64, z: f64) -> f64 {
    let (target, scale) = (cdf(-z.abs()).ln(), ln_gamma(shape));
    let mut y = (shape + z.max(0.0) * (shape.sqrt() + z)).ln();
    for _ in 0..100 {
        let x = y.exp();
        let density = shape * y - x - scale;
        // statrs gives 0 for the lower tail of a tiny x.
        let (tail, direction) = if z < 0.0 {
            (
                density + (falling_series(|j| x / (shape + j)) / shape).ln(),
                1.0,
            )
        } else {
            (gamma_ur(shape, x).ln(), -1.0)
        };
        let step = direction * (tail - target) * (tail - density).exp();
        y -= step;
        if step.abs() < 1e-9 {
            break;
        }
    }
    y
}
