//! Drawing one replicate: which nodes are non-null, and their p-values.

use rand_pcg::Pcg64;

use super::stream::{LANES, Stream};
use super::truth::Truth;
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::special::normal::{cdf, quantile, quantile_given, tail_depth};

/// The doubles in the widest vector.
const VECTOR: usize = 8;

/// The statistic of a node is `mean + own Z_i + shared Z_0`.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub own: f64,
    pub shared: f64,
}

/// A data-generating model. Replicate `r` reads block `r` of one PCG64 stream: a uniform per node,
/// one for the shared noise, one per non-null leaf, and padding to a multiple of 16.
#[derive(Debug)]
pub struct Model {
    truth: Truth,
    nonnull_leaves: usize,
    /// Minus each node's mean, were it non-null.
    shifts: Vec<f64>,
    shifts_differ: bool,
    noise: Noise,
    generator: Pcg64,
}

/// One replicate, and the buffers that drawing it needs.
pub struct Replicate {
    pub nonnull: Vec<bool>,
    /// The block of uniforms, whose first part becomes the p-values.
    block: Vec<f64>,
    nonnull_nodes: Vec<u32>,
    shifted_p: Vec<f64>,
    shifts: Vec<f64>,
    tail_depths: Vec<f64>,
}

impl Replicate {
    pub fn p(&self) -> &[f64] {
        &self.block[..self.nonnull.len()]
    }
}

impl Model {
    /// `means` holds each node's mean were it non-null; `stream` is a PCG64 state and increment.
    ///
    /// # Errors
    /// If the settings do not fit the graph.
    pub fn new(
        dag: &Dag,
        nonnull_leaves: usize,
        means: &[f64],
        noise: Noise,
        stream: (u128, u128),
    ) -> Result<Self> {
        let truth = Truth::new(dag);
        require(
            nonnull_leaves <= truth.leaf_count() && means.len() == dag.size(),
            "model",
        )?;
        let generator = Pcg64::from_state(stream.0, stream.1 >> 1);
        Ok(Self {
            truth,
            nonnull_leaves,
            shifts: means.iter().map(|mean| -mean).collect(),
            shifts_differ: means.iter().any(|mean| mean.total_cmp(&means[0]).is_ne()),
            noise,
            generator,
        })
    }

    pub fn size(&self) -> usize {
        self.shifts.len()
    }

    fn block_length(&self) -> usize {
        (self.size() + 1 + self.nonnull_leaves).next_multiple_of(LANES)
    }

    pub fn empty_replicate(&self) -> Replicate {
        let size = self.size();
        Replicate {
            nonnull: vec![false; size],
            block: vec![0.0; self.block_length()],
            nonnull_nodes: vec![0; size],
            shifted_p: vec![0.5; size + VECTOR],
            shifts: vec![0.0; size + VECTOR],
            tail_depths: vec![0.0; size + VECTOR],
        }
    }

    /// The stream at the start of a replicate. Each draw leaves it at the start of the next.
    pub fn stream_at(&self, replicate: u64) -> Stream {
        let mut generator = self.generator.clone();
        generator.advance(u128::from(replicate) * self.block_length() as u128);
        Stream::new(&generator)
    }

    pub fn draw(&self, stream: &mut Stream, replicate: &mut Replicate) {
        let Replicate {
            nonnull,
            block,
            nonnull_nodes,
            shifted_p,
            shifts,
            tail_depths,
        } = replicate;
        stream.fill(block);
        let (p, rest) = block.split_at_mut(self.size());
        let nodes = self
            .truth
            .draw(&rest[1..=self.nonnull_leaves], nonnull, nonnull_nodes);
        if self.noise.shared > 0.0 {
            let common = self.noise.shared * quantile(rest[0]);
            for ((shift, &own), &nonnull) in shifts.iter_mut().zip(&self.shifts).zip(&*nonnull) {
                *shift = common + own * f64::from(u8::from(nonnull));
            }
            return transform(p, self.noise.own, shifts, tail_depths);
        }

        // An independent null's p-value is its uniform, so only the non-nulls are transformed.
        gather(p, nodes, shifted_p);
        let shifts = if self.shifts_differ {
            gather(&self.shifts, nodes, shifts);
            shifts
        } else {
            &self.shifts
        };
        // Whole vectors, leftovers included, are quicker than a scalar remainder.
        let padded = nodes.len().next_multiple_of(VECTOR);
        transform(&mut shifted_p[..padded], 1.0, shifts, tail_depths);
        for (&node, &value) in nodes.iter().zip(&*shifted_p) {
            p[node as usize] = value;
        }
    }
}

#[inline]
fn gather(table: &[f64], nodes: &[u32], out: &mut [f64]) {
    for (value, &node) in out.iter_mut().zip(nodes) {
        *value = table[node as usize];
    }
}

vectorised! {
    /// Turns uniforms into p-values. Short loops overlap better in the processor than one long.
    fn transform(values: &mut [f64], scale: f64, shifts: &[f64], tail_depths: &mut [f64]) {
        for (w, &value) in tail_depths.iter_mut().zip(&*values) {
            *w = tail_depth(value);
        }
        for ((value, &w), shift) in values.iter_mut().zip(&*tail_depths).zip(shifts) {
            *value = scale * quantile_given(*value, w) + shift;
        }
        for value in values {
            *value = cdf(*value);
        }
    }
}
