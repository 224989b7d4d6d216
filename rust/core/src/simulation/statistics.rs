//! The p-values of any design, by way of each node's statistic.
//!
//! Statistics have their sign turned, so that a one-sided p-value is their distribution function.

use super::design::{Dependence, Noise};
use super::stream::bits_of;
use crate::graph::dag::smaller;
use crate::graph::sets::Sets;
use crate::lanes::{across_lanes, each, map, sized};
use crate::smoothing::set_sums;
use crate::special::elementary::ROUNDER;
use crate::special::normal::{cdf, quantile};
use crate::special::student::Student;

/// A leaf's value is a multiple of this, so that sums are exact in any order, and nodes with the
/// same leaves tie exactly.
const LEAF_UNIT: f64 = 1.0 / (1_u64 << 36) as f64;

/// Buffers that one thread reuses from draw to draw.
#[derive(Default)]
pub struct Scratch {
    normals: Vec<f64>,
    statistics: Vec<f64>,
    sums: Vec<f64>,
}

/// What is drawn before the statistics, for `N` replicates.
pub struct Drawn<'a, const N: usize> {
    /// A uniform for each node, or under sums for each leaf.
    pub own: &'a [[f64; N]],
    /// A uniform for each factor.
    pub common: &'a [[f64; N]],
    pub nonnull: &'a [[bool; N]],
    /// Minus each node's mean, were it non-null.
    pub shifts: &'a [f64],
    pub two_sided: bool,
}

impl<const N: usize> Drawn<'_, N> {
    /// A node's shift in each lane. The last bit of its uniform, which is all but independent of
    /// the uniform's size, gives a two-sided effect its sign.
    #[allow(clippy::inline_always)] // So that each vector width compiles its own copy.
    #[inline(always)]
    fn shift(&self, node: usize, uniform: [f64; N]) -> [f64; N] {
        let (shift, nonnull) = (self.shifts[node].to_bits(), self.nonnull[node]);
        let sign = map(uniform, |u| (bits_of(u) & u64::from(self.two_sided)) << 63);
        each(|lane| f64::from_bits(shift ^ sign[lane]) * f64::from(u8::from(nonnull[lane])))
    }
}

/// The statistics of the tested nodes. `leaves` are those of the whole graph.
pub fn draw<'a, const N: usize>(
    dependence: &Dependence,
    drawn: &Drawn<N>,
    leaves: &[u32],
    scratch: &'a mut Scratch,
) -> &'a mut [[f64; N]] {
    let normals = sized::<_, N>(&mut scratch.normals, drawn.own.len() + drawn.common.len());
    let (own, common) = normals.split_at_mut(drawn.own.len());
    quantiles(drawn.own.as_flattened(), own.as_flattened_mut());
    quantiles(drawn.common.as_flattened(), common.as_flattened_mut());
    match dependence {
        Dependence::Equal(noise) => {
            let statistics = sized(&mut scratch.statistics, own.len());
            equal(*noise, drawn, own, common[0], statistics);
            statistics
        }
        Dependence::Factors {
            own: rest,
            loadings,
        } => {
            let statistics = sized(&mut scratch.statistics, own.len());
            factors((rest, loadings), drawn, own, common, statistics);
            statistics
        }
        Dependence::Sums {
            noise,
            descendants,
            scales,
        } => {
            let statistics = sized(&mut scratch.statistics, drawn.nonnull.len());
            let terms = set_sums::terms(descendants, &mut scratch.sums);
            leaf_values(*noise, drawn, leaves, (own, common[0]), terms);
            scaled_sums(descendants, leaves, scales, terms, statistics);
            &mut statistics[..scales.len()]
        }
    }
}

vectorised! {
    fn quantiles(uniforms: &[f64], normals: &mut [f64]) {
        for (normal, &uniform) in normals.iter_mut().zip(uniforms) {
            *normal = quantile(uniform);
        }
    }
}

vectorised! {
    fn equal<const N: usize>(noise: Noise, drawn: &Drawn<N>, normals: &[[f64; N]], common: [f64; N], out: &mut [[f64; N]]) {
        for (node, (statistic, normal)) in out.iter_mut().zip(normals).enumerate() {
            across_lanes::<N>();
            let shift = drawn.shift(node, drawn.own[node]);
            *statistic = each(|lane| noise.own * normal[lane] + noise.shared * common[lane] + shift[lane]);
        }
    }
}

vectorised! {
    fn factors<const N: usize>(weights: (&[f64], &[f64]), drawn: &Drawn<N>, normals: &[[f64; N]], common: &[[f64; N]], out: &mut [[f64; N]]) {
        let rows = weights.0.iter().zip(weights.1.chunks(common.len()));
        for (node, (statistic, (own, loadings))) in out.iter_mut().zip(rows).enumerate() {
            let mut noise = map(normals[node], |normal| own * normal);
            for (loading, factor) in loadings.iter().zip(common) {
                noise = each(|lane| noise[lane] + loading * factor[lane]);
            }
            let shift = drawn.shift(node, drawn.own[node]);
            *statistic = each(|lane| noise[lane] + shift[lane]);
        }
    }
}

vectorised! {
    /// Writes each leaf's value to its term. The terms of other nodes are 0.
    fn leaf_values<const N: usize>(noise: Noise, drawn: &Drawn<N>, leaves: &[u32], normals: (&[[f64; N]], [f64; N]), terms: &mut [[f64; N]]) {
        let (own, common) = normals;
        terms[..drawn.nonnull.len()].fill([0.0; N]);
        for ((&leaf, normal), &uniform) in leaves.iter().zip(own).zip(drawn.own) {
            across_lanes::<N>();
            let shift = drawn.shift(leaf as usize, uniform);
            let value: [f64; N] = each(|lane| noise.own * normal[lane] + noise.shared * common[lane] + shift[lane]);
            terms[leaf as usize] = map(value, |value| (value + ROUNDER * LEAF_UNIT) - ROUNDER * LEAF_UNIT);
        }
    }
}

vectorised! {
    fn scaled_sums<const N: usize>(sets: &Sets, leaves: &[u32], scales: &[f64], terms: &mut [[f64; N]], out: &mut [[f64; N]]) {
        let (nodes, sums) = set_sums::add_up(sets, terms, out);
        for (&node, &sum) in nodes.iter().zip(sums) {
            out[node as usize] = sum;
        }
        for &leaf in leaves.iter().take_while(|&&leaf| (leaf as usize) < scales.len()) {
            out[leaf as usize] = terms[leaf as usize];
        }
        for (statistic, scale) in out.iter_mut().zip(scales) {
            across_lanes::<N>();
            *statistic = map(*statistic, |sum| sum * scale);
        }
    }
}

/// Turns statistics into p-values. A t test takes a uniform per statistic for its variance.
pub fn to_p_values(
    values: &mut [f64],
    student: Option<&Student>,
    uniforms: &[f64],
    two_sided: bool,
) {
    if two_sided {
        for value in &mut *values {
            *value = -value.abs();
        }
    }
    match student {
        Some(student) => student.p_values(uniforms, values),
        None => normal_tails(values),
    }
    if two_sided {
        for value in values {
            *value = smaller(2.0 * *value, 1.0);
        }
    }
}

vectorised! {
    fn normal_tails(values: &mut [f64]) {
        for value in values {
            *value = cdf(*value);
        }
    }
}
