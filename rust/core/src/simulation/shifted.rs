//! One-sided z tests under one correlation, whose p-values come straight from their uniforms.

use super::design::Noise;
use crate::lanes::{across_lanes, each, map};
use crate::special::normal::quantile;
use crate::special::normal_tables::{self, BATCH, OneShift, shift_at, shift_uniforms};

#[derive(Debug)]
pub struct Shifted {
    noise: Noise,
    /// Where the nodes share one shift and no noise, one table serves for the whole transform.
    one_shift: Option<OneShift>,
}

impl Shifted {
    pub fn new(noise: Noise, shifts: &[f64]) -> Self {
        normal_tables::prepare();
        let are_equal = shifts
            .iter()
            .all(|shift| shift.total_cmp(&shifts[0]).is_eq());
        let one_shift = if are_equal && noise.shared <= 0.0 {
            OneShift::new(shifts[0])
        } else {
            None
        };
        Self { noise, one_shift }
    }

    pub fn is_independent(&self) -> bool {
        self.noise.shared <= 0.0
    }

    /// An independent null's p-value is its uniform, so only the non-nulls are transformed.
    pub fn nonnulls<const N: usize>(&self, node_shifts: &[f64], positions: &[u32], p: &mut [f64]) {
        if let Some(table) = &self.one_shift {
            return shift_at(table, positions, p);
        }
        let (mut values, mut shifts) = ([0.0; BATCH], [0.0; BATCH]);
        for positions in positions.chunks(BATCH) {
            for ((value, shift), &position) in values.iter_mut().zip(&mut shifts).zip(positions) {
                (*value, *shift) = (p[position as usize], node_shifts[position as usize / N]);
            }
            shift_uniforms(&mut values[..positions.len()], 1.0, &shifts);
            for (&position, &value) in positions.iter().zip(&values) {
                p[position as usize] = value;
            }
        }
    }

    /// Under shared noise, which `uniforms` give, every node is transformed.
    pub fn all<const N: usize>(
        &self,
        node_shifts: &[f64],
        uniforms: [f64; N],
        nonnull: &[[bool; N]],
        p: &mut [[f64; N]],
    ) {
        shift_all(self.noise, node_shifts, uniforms, nonnull, p);
    }
}

vectorised! {
    fn shift_all<const N: usize>(noise: Noise, node_shifts: &[f64], uniforms: [f64; N], nonnull: &[[bool; N]], p: &mut [[f64; N]]) {
        let common = map(uniforms, |u| noise.shared * quantile(u));
        let mut shifts = [0.0; BATCH];
        let nodes = node_shifts.chunks(BATCH / N).zip(nonnull.chunks(BATCH / N));
        for (p, (own, nonnull)) in p.chunks_mut(BATCH / N).zip(nodes) {
            for ((shifts, own), nonnull) in shifts.as_chunks_mut::<N>().0.iter_mut().zip(own).zip(nonnull) {
                across_lanes::<N>();
                *shifts = each(|lane| common[lane] + own * f64::from(u8::from(nonnull[lane])));
            }
            shift_uniforms(p.as_flattened_mut(), noise.own, &shifts);
        }
    }
}
