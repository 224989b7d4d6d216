//! Drawing one replicate: which nodes are non-null, and their p-values.

use std::sync::Arc;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

use crate::dag::Dag;
use crate::error::{Result, require};
use crate::normal::{cdf, quantile};

/// The statistic of a node is `mean + own Z_i + shared Z_0`.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub own: f64,
    pub shared: f64,
}

/// A data-generating model. Replicate `r` reads block `r` of one PCG64 stream: one number per
/// non-null leaf, one for the shared noise, then one per node.
#[derive(Debug)]
pub struct Model {
    dag: Arc<Dag>,
    leaves: Vec<u32>,
    nonnull_leaves: usize,
    means: Vec<f64>,
    noise: Noise,
    stream: Pcg64,
}

/// One replicate, and the buffers that drawing it needs.
pub struct Replicate {
    pub p: Vec<f64>,
    pub nonnull: Vec<bool>,
    shifted_nodes: Vec<u32>,
    shifted_p: Vec<f64>,
    shifts: Vec<f64>,
}

impl Replicate {
    pub fn new(size: usize) -> Self {
        Self {
            p: vec![0.0; size],
            nonnull: vec![false; size],
            shifted_nodes: vec![0; size],
            shifted_p: vec![0.0; size],
            shifts: vec![0.0; size],
        }
    }
}

impl Model {
    /// `means` holds each node's mean were it non-null; `stream` is a PCG64 state and increment.
    ///
    /// # Errors
    /// If the settings do not fit the graph.
    pub fn new(
        dag: Arc<Dag>,
        nonnull_leaves: usize,
        means: Vec<f64>,
        noise: Noise,
        stream: (u128, u128),
    ) -> Result<Self> {
        let leaves = dag.leaves();
        require(
            nonnull_leaves <= leaves.len() && means.len() == dag.size(),
            "model",
        )?;
        require(leaves.len() < 1 << 24, "number of leaves")?;
        let stream = Pcg64::from_state(stream.0, stream.1 >> 1);
        Ok(Self {
            dag,
            leaves,
            nonnull_leaves,
            means,
            noise,
            stream,
        })
    }

    pub fn size(&self) -> usize {
        self.dag.size()
    }

    /// The stream at the start of a replicate. Each draw leaves it at the start of the next.
    pub fn stream_at(&self, replicate: u64) -> Pcg64 {
        let block = self.nonnull_leaves + 1 + self.size();
        let mut stream = self.stream.clone();
        stream.advance(u128::from(replicate) * block as u128);
        stream
    }

    pub fn draw(&self, stream: &mut Pcg64, replicate: &mut Replicate) {
        self.draw_truth(stream, &mut replicate.nonnull);
        let common = self.noise.shared * quantile(uniform(stream));
        for p in &mut replicate.p {
            *p = uniform(stream);
        }
        let Replicate {
            p,
            nonnull,
            shifted_nodes,
            shifted_p,
            shifts,
        } = replicate;
        if self.noise.shared > 0.0 {
            for ((shift, &mean), &nonnull) in shifts.iter_mut().zip(&self.means).zip(&*nonnull) {
                *shift = common - mean * f64::from(u8::from(nonnull));
            }
            return transform(p, self.noise.own, shifts);
        }

        // An independent null's p-value is its uniform, so only the non-nulls are transformed.
        let mut count = 0;
        for (node, &nonnull) in (0..).zip(&*nonnull) {
            shifted_nodes[count] = node;
            count += usize::from(nonnull);
        }
        let nodes = &shifted_nodes[..count];
        for ((&node, value), shift) in nodes.iter().zip(&mut *shifted_p).zip(&mut *shifts) {
            (*value, *shift) = (p[node as usize], -self.means[node as usize]);
        }
        transform(&mut shifted_p[..count], 1.0, shifts);
        for (&node, &value) in nodes.iter().zip(&*shifted_p) {
            p[node as usize] = value;
        }
    }

    /// Floyd's sampling of the leaves, then their ancestors.
    fn draw_truth(&self, stream: &mut Pcg64, nonnull: &mut [bool]) {
        nonnull.fill(false);
        for last in self.leaves.len() - self.nonnull_leaves..self.leaves.len() {
            let pick = ((stream.next_u64() >> 24) * (last as u64 + 1)) >> 40;
            let (pick, last) = (
                self.leaves[pick as usize] as usize,
                self.leaves[last] as usize,
            );
            nonnull[last] = nonnull[pick];
            nonnull[pick] = true;
        }
        for (parent, child) in self.dag.edges().rev() {
            nonnull[parent] |= nonnull[child];
        }
    }
}

/// The midpoint of one of 2^52 equal parts of (0, 1), so never 0 or 1.
#[inline]
fn uniform(stream: &mut Pcg64) -> f64 {
    f64::from_bits(1.0_f64.to_bits() | stream.next_u64() >> 12) - (1.0 - f64::EPSILON / 2.0)
}

vectorised! {
    /// Turns uniforms into p-values. Two short loops overlap better in the processor than one long.
    fn transform(values: &mut [f64], scale: f64, shifts: &[f64]) {
        for (value, shift) in values.iter_mut().zip(shifts) {
            *value = scale * quantile(*value) + shift;
        }
        for value in values {
            *value = cdf(*value);
        }
    }
}
