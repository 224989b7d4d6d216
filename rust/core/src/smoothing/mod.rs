//! Combining the p-values of each node's set.

mod fisher;
mod lanes;
pub(crate) mod set_sums;
mod simes;

use std::f64::consts::E;

use statrs::function::erf::{erfc, erfc_inv};

use crate::error::{Error, Result};
use crate::graph::dag::smaller;
use crate::graph::sets::Sets;
use crate::special::tails::{gamma_upper, order_statistic_cdf};

/// A combining function.
#[derive(Clone, Copy, Debug)]
pub enum Combiner {
    Simes,
    Fisher,
    Stouffer,
    Tippett,
    Ruger { order: u32 },
    Bonferroni,
    Arithmetic,
    Geometric,
    Harmonic,
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    sums: Vec<[f64; 2]>,
    ascending: Vec<(u64, u32)>,
    ranks: Vec<u32>,
    simes: simes::Scratch,
    /// One lane, before and after it is combined.
    lane: [Vec<f64>; 2],
}

/// Keeps the sum of reciprocals finite for the smallest doubles. A power of two, so exact.
const RECIPROCAL_SCALE: f64 = 1.0 / (1_u128 << 100) as f64;

impl Combiner {
    /// The function of that name. Only Rüger's uses the order.
    ///
    /// # Errors
    /// If the name is unknown, or the order is 0.
    ///
    /// ```
    /// use wfbh_core::smoothing::Combiner;
    /// assert!(matches!(Combiner::named("ruger", 3), Ok(Combiner::Ruger { order: 3 })));
    /// assert!(Combiner::named("median", 2).is_err());
    /// ```
    pub fn named(name: &str, order: u32) -> Result<Self> {
        Ok(match name {
            "simes" => Self::Simes,
            "fisher" => Self::Fisher,
            "stouffer" => Self::Stouffer,
            "tippett" => Self::Tippett,
            "ruger" if order > 0 => Self::Ruger { order },
            "bonferroni" => Self::Bonferroni,
            "arithmetic" => Self::Arithmetic,
            "geometric" => Self::Geometric,
            "harmonic" => Self::Harmonic,
            _ => return Err(Error::Invalid("combining function")),
        })
    }

    /// Writes one value per node to `out`, from one per member in `p`. An empty set gives 1.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// use wfbh_core::smoothing::{Combiner, Scratch};
    /// let parent_and_child = Arc::new(Dag::new(2, &[0], &[1]).unwrap());
    /// let sets = Sets::descendants(&parent_and_child, 100).unwrap();
    /// let mut out = [0.0; 2];
    /// Combiner::Simes.combine(&sets, &[0.5, 0.01], &mut Scratch::default(), &mut out);
    /// assert_eq!(out, [0.02, 0.01]);
    /// ```
    pub fn combine(self, sets: &Sets, p: &[f64], scratch: &mut Scratch, out: &mut [f64]) {
        match self {
            Self::Simes => simes(sets, p, scratch, out),
            Self::Ruger { order } => {
                order_statistics(sets, p, order, scratch, out);
                finish(sets, out, |_, n, value| {
                    order_statistic_cdf(order.min(n), n, value)
                });
            }
            Self::Tippett => {
                sets.minima(p, out);
                finish(sets, out, |_, n, least| order_statistic_cdf(1, n, least));
            }
            Self::Bonferroni => {
                sets.minima(p, out);
                finish(sets, out, |_, n, least| f64::from(n) * least);
            }
            Self::Fisher => {
                from_sums(sets, p, scratch, out, f64::ln, |n, sum| {
                    gamma_upper(n, -sum)
                });
            }
            Self::Stouffer => {
                let score = |p: f64| erfc_inv(2.0 * p.clamp(1e-300, 1.0 - f64::EPSILON / 2.0));
                let tail = |n, sum| 0.5 * erfc(sum / f64::from(n).sqrt());
                from_sums(sets, p, scratch, out, score, tail);
            }
            Self::Arithmetic => {
                from_sums(
                    sets,
                    p,
                    scratch,
                    out,
                    |p| p,
                    |n, sum| 2.0 * sum / f64::from(n),
                );
            }
            Self::Geometric => {
                from_sums(sets, p, scratch, out, f64::ln, |n, sum| {
                    E * (sum / f64::from(n)).exp()
                });
            }
            Self::Harmonic => {
                let scaled_mean = |n, sum| {
                    let factor = if n == 2 { 2.0 } else { E * f64::from(n).ln() };
                    factor * f64::from(n) * RECIPROCAL_SCALE / sum
                };
                from_sums(sets, p, scratch, out, |p| RECIPROCAL_SCALE / p, scaled_mean);
            }
        }
    }
}

/// Applies `formula(node, size, value)` where the set has two members or more, and caps at 1.
#[inline]
fn finish(sets: &Sets, out: &mut [f64], formula: impl Fn(usize, u32, f64) -> f64) {
    for (node, (value, &size)) in out.iter_mut().zip(&sets.sizes).enumerate() {
        if size > 1 {
            *value = smaller(formula(node, size, *value), 1.0);
        }
    }
}

#[inline]
fn from_sums(
    sets: &Sets,
    p: &[f64],
    scratch: &mut Scratch,
    out: &mut [f64],
    term: impl Fn(f64) -> f64,
    formula: impl Fn(u32, f64) -> f64,
) {
    let sums = &mut scratch.sums;
    sums.resize(out.len(), [0.0; 2]);
    sets.fold(
        p,
        sums,
        [0.0; 2],
        |p| split(term(p)),
        |a, b| [a[0] + b[0], a[1] + b[1]],
    );
    sets.lone_values(p, out);
    finish(sets, out, |node, n, _| {
        formula(n, sums[node][0] + sums[node][1])
    });
}

/// A multiple of 2^-20, whose sums are exact, and a small rest. A plain sum of a million logs
/// is too rough for the far tail.
#[inline]
fn split(term: f64) -> [f64; 2] {
    const ROUNDER: f64 = 1.5 * (1_u64 << 32) as f64;
    let coarse = (term + ROUNDER) - ROUNDER;
    [coarse, if term.is_finite() { term - coarse } else { 0.0 }]
}

fn simes(sets: &Sets, p: &[f64], scratch: &mut Scratch, out: &mut [f64]) {
    visit_ascending(sets, p, scratch, out, |owner, rank, value, best| {
        *best = smaller(
            *best,
            value * (f64::from(sets.sizes[owner]) / f64::from(rank)),
        );
        true
    });
}

fn order_statistics(sets: &Sets, p: &[f64], order: u32, scratch: &mut Scratch, out: &mut [f64]) {
    visit_ascending(sets, p, scratch, out, |_, rank, value, statistic| {
        if rank <= order {
            *statistic = value;
        }
        rank <= order
    });
}

/// Sorts the members once, then shows each to its owners with its rank in the owner's set.
#[inline]
fn visit_ascending(
    sets: &Sets,
    p: &[f64],
    scratch: &mut Scratch,
    out: &mut [f64],
    visit: impl Fn(usize, u32, f64, &mut f64) -> bool,
) {
    let Scratch {
        ascending, ranks, ..
    } = scratch;
    ascending.clear();
    // The bits of non-negative doubles sort as the numbers do.
    ascending.extend(
        sets.members
            .iter()
            .map(|&member| p[member as usize].to_bits())
            .zip(0..),
    );
    ascending.sort_unstable_by_key(|&(bits, _)| bits);
    ranks.clear();
    ranks.resize(out.len(), 0);
    out.fill(1.0);
    for &(bits, row) in ascending.iter() {
        sets.visit_owners(row as usize, |owner| {
            ranks[owner] += 1;
            visit(owner, ranks[owner], f64::from_bits(bits), &mut out[owner])
        });
    }
}
