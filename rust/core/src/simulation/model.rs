//! Drawing one replicate: which nodes are non-null, and their p-values.

use rand_pcg::Pcg64;

use super::stream::{STRIDE, Stream};
use super::truth::Truth;
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::lanes::{across_lanes, each, map, sized};
use crate::special::normal::quantile;
use crate::special::normal_tables::{self, BATCH, OneShift, shift_at, shift_uniforms};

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
    /// Where the nodes share one shift and no noise, one table serves for the whole transform.
    one_shift: Option<OneShift>,
    noise: Noise,
    generator: Pcg64,
}

/// `N` replicates side by side.
pub struct Replicates<'a, const N: usize> {
    pub p: &'a [[f64; N]],
    pub nonnull: &'a [[bool; N]],
}

/// Buffers that one thread reuses from draw to draw.
#[derive(Default)]
pub struct Buffers {
    /// The blocks of uniforms, whose first part becomes the p-values.
    blocks: Vec<f64>,
    nonnull: Vec<bool>,
    positions: Vec<u32>,
}

impl Model {
    /// `means` holds each node's mean were it non-null; `stream` is a PCG64 state and increment.
    ///
    /// # Errors
    /// If the settings do not fit the graph.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// // The graph has two leaves, so three cannot be non-null.
    /// assert!(Model::new(&dag, 2, &[2.0; 3], noise, (1, 1)).is_ok());
    /// assert!(Model::new(&dag, 3, &[2.0; 3], noise, (1, 1)).is_err());
    /// ```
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
        let is_one_shift = noise.shared <= 0.0
            && means
                .windows(2)
                .all(|pair| pair[0].total_cmp(&pair[1]).is_eq());
        normal_tables::prepare();
        let generator = Pcg64::from_state(stream.0, stream.1 >> 1);
        Ok(Self {
            truth,
            nonnull_leaves,
            shifts: means.iter().map(|mean| -mean).collect(),
            one_shift: is_one_shift
                .then(|| OneShift::new(-*means.first()?))
                .flatten(),
            noise,
            generator,
        })
    }

    /// The number of nodes.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// # let model = Model::new(&dag, 1, &[9.0; 3], noise, (1, 1)).unwrap();
    /// assert_eq!(model.size(), dag.size());
    /// ```
    pub fn size(&self) -> usize {
        self.shifts.len()
    }

    fn block_length(&self) -> usize {
        (self.size() + 1 + self.nonnull_leaves).next_multiple_of(STRIDE)
    }

    /// The stream at the start of a replicate. Each draw moves it `N` replicates on.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// # let model = Model::new(&dag, 1, &[9.0; 3], noise, (1, 1)).unwrap();
    /// let (mut stream, mut buffers) = (model.stream_at::<1>(0), Buffers::default());
    /// model.draw(&mut stream, &mut buffers);
    /// let second = model.draw(&mut stream, &mut buffers).p.to_vec();
    /// assert_eq!(model.draw(&mut model.stream_at(1), &mut buffers).p, second);
    /// ```
    pub fn stream_at<const N: usize>(&self, replicate: u64) -> Stream<N> {
        let mut generator = self.generator.clone();
        generator.advance(u128::from(replicate) * self.block_length() as u128);
        Stream::new(&generator, self.block_length())
    }

    /// The next `N` replicates of the stream.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// # let model = Model::new(&dag, 1, &[9.0; 3], noise, (1, 1)).unwrap();
    /// let mut buffers = Buffers::default();
    /// let drawn = model.draw(&mut model.stream_at::<1>(0), &mut buffers);
    /// assert!(drawn.nonnull[0][0] && drawn.p[0][0] < 1e-6); // The root has a non-null leaf.
    /// ```
    pub fn draw<'a, const N: usize>(
        &self,
        stream: &mut Stream<N>,
        buffers: &'a mut Buffers,
    ) -> Replicates<'a, N> {
        let blocks = sized(&mut buffers.blocks, self.block_length());
        stream.fill(blocks);
        let (p, rest) = blocks.split_at_mut(self.size());
        let nonnull = sized(&mut buffers.nonnull, self.size());
        buffers.positions.resize(self.size() * N, 0);
        let picks = &rest[1..=self.nonnull_leaves];
        self.truth.draw(picks, nonnull, &mut buffers.positions);
        if self.noise.shared > 0.0 {
            shift_all(self, rest[0], nonnull, p);
        } else {
            let positions = self
                .truth
                .list(picks.len(), nonnull, &mut buffers.positions);
            self.shift_nonnulls::<N>(positions, p.as_flattened_mut());
        }
        Replicates { p, nonnull }
    }

    /// An independent null's p-value is its uniform, so only the non-nulls are transformed.
    fn shift_nonnulls<const N: usize>(&self, positions: &[u32], p: &mut [f64]) {
        if let Some(table) = &self.one_shift {
            return shift_at(table, positions, p);
        }
        let (mut values, mut shifts) = ([0.0; BATCH], [0.0; BATCH]);
        for positions in positions.chunks(BATCH) {
            for ((value, shift), &position) in values.iter_mut().zip(&mut shifts).zip(positions) {
                (*value, *shift) = (p[position as usize], self.shifts[position as usize / N]);
            }
            shift_uniforms(&mut values[..positions.len()], 1.0, &shifts);
            for (&position, &value) in positions.iter().zip(&values) {
                p[position as usize] = value;
            }
        }
    }
}

vectorised! {
    /// Under shared noise, which `uniforms` give, every node is transformed.
    fn shift_all<const N: usize>(model: &Model, uniforms: [f64; N], nonnull: &[[bool; N]], p: &mut [[f64; N]]) {
        let common = map(uniforms, |u| model.noise.shared * quantile(u));
        let mut shifts = [0.0; BATCH];
        let nodes = model.shifts.chunks(BATCH / N).zip(nonnull.chunks(BATCH / N));
        for (p, (own, nonnull)) in p.chunks_mut(BATCH / N).zip(nodes) {
            for ((shifts, own), nonnull) in shifts.as_chunks_mut::<N>().0.iter_mut().zip(own).zip(nonnull) {
                across_lanes::<N>();
                *shifts = each(|lane| common[lane] + own * f64::from(u8::from(nonnull[lane])));
            }
            shift_uniforms(p.as_flattened_mut(), model.noise.own, &shifts);
        }
    }
}
