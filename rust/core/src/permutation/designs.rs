//! A variable under many permutations at once, a vector lane each, with covariates regressed out.

use super::fisher_yates::FisherYates;
use crate::error::{Result, require};

pub const LANES: usize = 64;

/// A unit column that keeps less of its squared length than this has become a covariate.
const VANISHED: f64 = 1e-8;

/// One sample's value in each permutation, on cache lines of its own.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// Orthonormal columns, end to end.
pub struct Design {
    permutations: FisherYates,
    variable: Vec<f64>,
    covariates: Vec<f64>,
}

/// One thread's batch of permuted designs.
pub struct Permuted {
    orders: Vec<u32>,
    /// Column after column, in single precision.
    pub rough: Vec<Lanes<f32>>,
    /// The same in double precision. Empty without covariates, where `orders` is enough.
    residuals: Vec<Lanes<f64>>,
}

impl Design {
    /// # Errors
    /// If the variable has no column, or a column's length is not that of the permutations.
    pub fn new(
        permutations: FisherYates,
        variable: Vec<f64>,
        covariates: Vec<f64>,
    ) -> Result<Self> {
        let fits = |columns: &[f64]| columns.len().is_multiple_of(permutations.length());
        require(
            !variable.is_empty() && fits(&variable) && fits(&covariates),
            "design",
        )?;
        Ok(Self {
            permutations,
            variable,
            covariates,
        })
    }

    pub fn samples(&self) -> usize {
        self.permutations.length()
    }

    pub fn columns(&self) -> usize {
        self.variable.len() / self.samples()
    }

    pub fn empty_batch(&self) -> Permuted {
        let cells = self.variable.len();
        let precise_cells = if self.covariates.is_empty() { 0 } else { cells };
        Permuted {
            orders: vec![0; LANES * self.samples()],
            rough: vec![Lanes([0.0; LANES]); cells],
            residuals: vec![Lanes([0.0; LANES]); precise_cells],
        }
    }

    /// Puts permutation `first + i` in lane `i`.
    pub fn permute(&self, first: u64, batch: &mut Permuted) {
        self.permutations.fill(first, &mut batch.orders);
        if self.covariates.is_empty() {
            return self.gather(&batch.orders, &mut batch.rough, |value| value as f32);
        }
        self.gather(&batch.orders, &mut batch.residuals, |value| value);
        orthonormalise(&mut batch.residuals, &self.covariates, self.samples());
        for (rough, precise) in batch.rough.iter_mut().zip(&batch.residuals) {
            rough.0 = precise.0.map(|value| value as f32);
        }
    }

    fn gather<T>(&self, orders: &[u32], out: &mut [Lanes<T>], convert: impl Fn(f64) -> T) {
        let samples = self.samples();
        let columns = self.variable.chunks_exact(samples);
        for sample in 0..samples {
            let sources: [u32; LANES] = std::array::from_fn(|lane| orders[lane * samples + sample]);
            for (column, lanes) in columns
                .clone()
                .zip(out[sample..].iter_mut().step_by(samples))
            {
                for (value, &source) in lanes.0.iter_mut().zip(&sources) {
                    *value = convert(column[source as usize]);
                }
            }
        }
    }

    /// One cell of one lane's design, in double precision.
    pub fn precise(&self, batch: &Permuted, lane: usize, column: usize, sample: usize) -> f64 {
        let samples = self.samples();
        if self.covariates.is_empty() {
            self.variable[column * samples + batch.orders[lane * samples + sample] as usize]
        } else {
            batch.residuals[column * samples + sample].0[lane]
        }
    }
}

vectorised! {
    /// Gram-Schmidt: each column against the covariates, then against the columns before it.
    fn orthonormalise(columns: &mut [Lanes<f64>], covariates: &[f64], samples: usize) {
        for start in (0..columns.len()).step_by(samples) {
            let (before, rest) = columns.split_at_mut(start);
            let column = &mut rest[..samples];
            for covariate in covariates.chunks_exact(samples) {
                project_out(column, |sample, _| covariate[sample]);
            }
            for earlier in before.chunks_exact(samples) {
                project_out(column, |sample, lane| earlier[sample].0[lane]);
            }
            let squares = products(column, |sample, lane| column[sample].0[lane]);
            let scales = squares.map(|sum| if sum > VANISHED { sum.sqrt().recip() } else { 0.0 });
            for values in column {
                for (value, scale) in values.0.iter_mut().zip(&scales) {
                    *value *= scale;
                }
            }
        }
    }
}

// Inlined, so that they are compiled at the caller's vector width.
#[allow(clippy::inline_always)]
#[inline(always)]
fn products(column: &[Lanes<f64>], other: impl Fn(usize, usize) -> f64) -> [f64; LANES] {
    let mut sums = [0.0; LANES];
    for (sample, values) in column.iter().enumerate() {
        for (lane, (sum, value)) in sums.iter_mut().zip(&values.0).enumerate() {
            *sum += value * other(sample, lane);
        }
    }
    sums
}

#[allow(clippy::inline_always)]
#[inline(always)]
fn project_out(column: &mut [Lanes<f64>], unit: impl Fn(usize, usize) -> f64) {
    let slopes = products(column, &unit);
    for (sample, values) in column.iter_mut().enumerate() {
        for (lane, (value, slope)) in values.0.iter_mut().zip(&slopes).enumerate() {
            *value -= slope * unit(sample, lane);
        }
    }
}
