//! A variable under many permutations at once, a vector lane each, with covariates regressed out.

use std::array::from_fn;

use super::fisher_yates::FisherYates;
use crate::error::{Result, all_below, require};

pub(super) const LANES: usize = 64;

/// So many permutations are made at a time, which keeps them in the first cache.
const TOGETHER: usize = 8;

/// A unit column that keeps less of its squared length than this has become a covariate.
const VANISHED: f64 = 1e-8;

/// One sample's value in each permutation, on cache lines of its own.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes<T>(pub [T; LANES]);

/// Orthonormal columns, end to end.
pub struct Design {
    permutations: FisherYates,
    variable: Vec<f64>,
    /// The variable in whole steps, and the size of a step.
    rounded: (Vec<i16>, f64),
    covariates: Vec<f64>,
    /// Each sample's level of a covariate that centring removes. It may be empty.
    strata: Vec<u32>,
    stratum_sizes: Vec<f64>,
}

/// One thread's batch of permuted designs.
pub(super) struct Permuted {
    first: u64,
    /// Column after column, in whole steps. At 16 bits, thousands of samples stay in the cache.
    pub rough: Vec<Lanes<i16>>,
    pub step: f64,
    /// With covariates, the same in double precision. Without, it is empty.
    residuals: Vec<Lanes<f64>>,
    /// Without covariates, lane after lane in double precision, for the lanes whose bit is `known`.
    exact: Vec<f64>,
    known: u64,
    rough_rows: Vec<i16>,
    exact_rows: Vec<f64>,
    stratum_sums: Vec<Lanes<f64>>,
}

impl Design {
    /// # Errors
    /// If the variable has no column, or a column's length is not that of the permutations.
    ///
    /// ```
    /// use wfbh_core::permutation::{designs::Design, fisher_yates::FisherYates};
    ///
    /// let four = || FisherYates::new((1, 3), vec![0; 4]).unwrap();
    /// let two_groups = vec![-0.5, -0.5, 0.5, 0.5];
    /// assert!(Design::new(four(), two_groups.clone(), vec![], vec![0, 1, 0, 1]).is_ok());
    /// assert!(Design::new(four(), two_groups, vec![1.0], vec![]).is_err());
    /// ```
    pub fn new(
        permutations: FisherYates,
        variable: Vec<f64>,
        covariates: Vec<f64>,
        strata: Vec<u32>,
    ) -> Result<Self> {
        let samples = permutations.length();
        let fits = |columns: &[f64]| columns.len().is_multiple_of(samples);
        let has_strata = strata.len() == samples && all_below(&strata, samples);
        require(
            !variable.is_empty()
                && fits(&variable)
                && fits(&covariates)
                && (strata.is_empty() || has_strata),
            "design",
        )?;
        let mut stratum_sizes = vec![0.0; strata.iter().max().map_or(0, |&last| last as usize + 1)];
        for &stratum in &strata {
            stratum_sizes[stratum as usize] += 1.0;
        }
        let step = step_for(variable.iter().copied());
        let rounded = variable.iter().map(|value| round(value / step));
        Ok(Self {
            permutations,
            rounded: (rounded.collect(), step),
            variable,
            covariates,
            strata,
            stratum_sizes,
        })
    }

    pub(super) fn samples(&self) -> usize {
        self.permutations.length()
    }

    pub(super) fn columns(&self) -> usize {
        self.variable.len() / self.samples()
    }

    fn is_adjusted(&self) -> bool {
        !(self.covariates.is_empty() && self.strata.is_empty())
    }

    pub(super) fn empty_batch(&self) -> Permuted {
        let cells = self.variable.len();
        let adjusted_cells = if self.is_adjusted() { cells } else { 0 };
        Permuted {
            first: 0,
            rough: vec![Lanes([0; LANES]); cells],
            step: self.rounded.1,
            residuals: vec![Lanes([0.0; LANES]); adjusted_cells],
            exact: vec![0.0; LANES * (cells - adjusted_cells)],
            known: 0,
            rough_rows: vec![0; TOGETHER * self.samples()],
            exact_rows: vec![0.0; TOGETHER * self.samples()],
            stratum_sums: vec![Lanes([0.0; LANES]); self.stratum_sizes.len()],
        }
    }

    /// Puts permutation `first + i` in lane `i`.
    pub(super) fn permute(&self, first: u64, batch: &mut Permuted) {
        (batch.first, batch.known) = (first, 0);
        if !self.is_adjusted() {
            let rounded = &self.rounded.0;
            return self.deal(first, rounded, &mut batch.rough_rows, &mut batch.rough);
        }
        let residuals = &mut batch.residuals;
        self.deal(first, &self.variable, &mut batch.exact_rows, residuals);
        if !self.strata.is_empty() {
            let sums = &mut batch.stratum_sums;
            centre(residuals, &self.strata, &self.stratum_sizes, sums);
        }
        orthonormalise(residuals, &self.covariates, self.samples());
        batch.step = round_all(residuals, &mut batch.rough);
    }

    fn deal<T: Copy>(&self, first: u64, values: &[T], rows: &mut [T], out: &mut [Lanes<T>]) {
        let samples = self.samples();
        for (column, out) in values.chunks(samples).zip(out.chunks_mut(samples)) {
            for lane in (0..LANES).step_by(TOGETHER) {
                self.permutations.fill(first + lane as u64, column, rows);
                let rows: [&[T]; TOGETHER] = from_fn(|row| &rows[row * samples..][..out.len()]);
                for (sample, lanes) in out.iter_mut().enumerate() {
                    let cells: [T; TOGETHER] = from_fn(|row| rows[row][sample]);
                    lanes.0[lane..lane + TOGETHER].copy_from_slice(&cells);
                }
            }
        }
    }

    /// The sum of squares of these scores that one lane's design explains, in double precision.
    pub(super) fn explained(
        &self,
        batch: &mut Permuted,
        lane: usize,
        scores: &(impl Iterator<Item = (usize, f64)> + Clone),
    ) -> f64 {
        let samples = self.samples();
        if self.is_adjusted() {
            let products = batch.residuals.chunks(samples).map(|column| {
                let terms = scores.clone().map(|(at, score)| score * column[at].0[lane]);
                terms.sum::<f64>().powi(2)
            });
            return products.sum();
        }
        let exact = &mut batch.exact[lane * self.variable.len()..][..self.variable.len()];
        if batch.known >> lane & 1 == 0 {
            batch.known |= 1 << lane;
            for (column, out) in self.variable.chunks(samples).zip(exact.chunks_mut(samples)) {
                self.permutations
                    .fill(batch.first + lane as u64, column, out);
            }
        }
        let products = exact.chunks(samples).map(|column| {
            let terms = scores.clone().map(|(at, score)| score * column[at]);
            terms.sum::<f64>().powi(2)
        });
        products.sum()
    }
}

/// The least step with which 16 bits hold all the values.
fn step_for(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(VANISHED, f64::max) / f64::from(i16::MAX)
}

/// To the nearest whole number, which the sum leaves in its lowest bits. Unlike a cast, it vectorises.
fn round(value: f64) -> i16 {
    const SHIFT: f64 = (3_u64 << 51) as f64;
    (value + SHIFT).to_bits() as i16
}

vectorised! {
    /// Writes the columns in whole steps, and returns the step.
    fn round_all(columns: &[Lanes<f64>], rough: &mut [Lanes<i16>]) -> f64 {
        let mut largest = [0.0_f64; LANES];
        for values in columns {
            for (most, value) in largest.iter_mut().zip(&values.0) {
                *most = most.max(value.abs());
            }
        }
        let step = step_for(largest.into_iter());
        let steps_in_one = step.recip();
        for (rough, values) in rough.iter_mut().zip(columns) {
            for (whole, value) in rough.0.iter_mut().zip(&values.0) {
                *whole = round(value * steps_in_one);
            }
        }
        step
    }
}

vectorised! {
    /// Takes each stratum's mean off its samples.
    fn centre(columns: &mut [Lanes<f64>], strata: &[u32], sizes: &[f64], sums: &mut [Lanes<f64>]) {
        for column in columns.chunks_exact_mut(strata.len()) {
            sums.fill(Lanes([0.0; LANES]));
            for (values, &stratum) in column.iter().zip(strata) {
                for (sum, value) in sums[stratum as usize].0.iter_mut().zip(&values.0) {
                    *sum += value;
                }
            }
            for (values, &stratum) in column.iter_mut().zip(strata) {
                let share = sizes[stratum as usize].recip();
                for (value, sum) in values.0.iter_mut().zip(&sums[stratum as usize].0) {
                    *value -= sum * share;
                }
            }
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
