//! Drawing replicates: which nodes are non-null, and their p-values.

use rand_pcg::Pcg64;

use super::design::{Choice, Dependence, Design, Noise, Test};
use super::shifted::Shifted;
use super::statistics::{self, Drawn};
use super::stream::{STRIDE, Stream};
use super::truth::{self, Truth};
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::lanes::sized;
use crate::smoothing::set_sums;
use crate::special::student::Student;

/// A data-generating model.
///
/// Replicate `r` reads block `r` of one PCG64 stream: a uniform per node (under sums, per leaf), one
/// per factor, those of the truth, in a t test one per tested node, and padding to a multiple of 16.
#[derive(Debug)]
pub struct Model {
    truth: Truth,
    /// Minus each node's mean, were it non-null.
    shifts: Vec<f64>,
    dependence: Dependence,
    /// The short way to the p-values, where the design has one.
    shifted: Option<Shifted>,
    student: Option<Student>,
    two_sided: bool,
    pub(super) scored_leaves: Vec<bool>,
    /// The lengths of a block's four parts.
    parts: [usize; 4],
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
    blocks: Vec<f64>,
    nonnull: Vec<bool>,
    truth: truth::Scratch,
    statistics: statistics::Scratch,
}

impl Model {
    /// The paper's model: scattered non-nulls, one correlation, and one-sided z tests.
    ///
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
        let mut scored_leaves = vec![false; dag.size()];
        for leaf in dag.leaves() {
            scored_leaves[leaf as usize] = true;
        }
        let design = Design {
            choice: Choice::Scattered(nonnull_leaves),
            means: means.to_vec(),
            dependence: Dependence::Equal(noise),
            test: Test::default(),
            scored_leaves,
        };
        Self::from_design(dag, design, stream)
    }

    /// Any model.
    ///
    /// # Errors
    /// If the design does not fit the graph.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// let design = Design {
    ///     choice: Choice::Given(vec![false; 2]),
    ///     means: vec![0.0; 2],
    ///     dependence: Dependence::Factors { own: vec![0.0; 2], loadings: vec![1.0, -1.0] },
    ///     test: Test::default(),
    ///     scored_leaves: vec![true; 2],
    /// };
    /// let model = Model::from_design(&Dag::new(2, &[], &[]).unwrap(), design, (1, 1)).unwrap();
    /// let mut buffers = Buffers::default();
    /// let p = model.draw(&mut model.stream_at::<1>(0), &mut buffers).p;
    /// assert!((p[0][0] + p[1][0] - 1.0).abs() < 1e-12); // They mirror each other.
    /// ```
    pub fn from_design(dag: &Dag, design: Design, stream: (u128, u128)) -> Result<Self> {
        let (truth, size, test) = (Truth::new(dag, design.choice)?, dag.size(), design.test);
        let (tested, sources, factors) = match &design.dependence {
            Dependence::Equal(_) => (size, size, 1),
            Dependence::Factors { own, loadings } => {
                let factors = loadings.len() / size.max(1);
                let fits = own.len() == size && factors > 0 && loadings.len() == size * factors;
                require(fits, "factors")?;
                (size, size, factors)
            }
            Dependence::Sums {
                descendants,
                scales,
                ..
            } => {
                let fits = descendants.sizes.len() == size && descendants.members.len() == size;
                require(fits && scales.len() <= size, "sums")?;
                set_sums::prepare(descendants);
                (scales.len(), truth.leaves.len(), 1)
            }
        };
        require(design.means.len() == size, "means")?;
        require(tested > 0 && design.scored_leaves.len() == tested, "leaves")?;
        require(test.df.is_none_or(|df| (1.0..=1000.0).contains(&df)), "df")?;
        let shifts: Vec<f64> = design.means.iter().map(|mean| -mean).collect();
        let shifted = match design.dependence {
            Dependence::Equal(noise) if test.df.is_none() && !test.two_sided => {
                Some(Shifted::new(noise, &shifts))
            }
            _ => None,
        };
        let variances = if test.df.is_some() { tested } else { 0 };
        Ok(Self {
            parts: [sources, factors, truth.uniform_count(), variances],
            truth,
            shifts,
            dependence: design.dependence,
            shifted,
            student: test.df.map(Student::new),
            two_sided: test.two_sided,
            scored_leaves: design.scored_leaves,
            generator: Pcg64::from_state(stream.0, stream.1 >> 1),
        })
    }

    /// The number of tested nodes.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// # let model = Model::new(&dag, 1, &[9.0; 3], noise, (1, 1)).unwrap();
    /// assert_eq!(model.size(), dag.size());
    /// ```
    pub fn size(&self) -> usize {
        self.scored_leaves.len()
    }

    /// The number of nodes in the graph, tested or not.
    pub(super) fn graph_size(&self) -> usize {
        self.shifts.len()
    }

    fn block_length(&self) -> usize {
        self.parts.iter().sum::<usize>().next_multiple_of(STRIDE)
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
        let (own, rest) = blocks.split_at_mut(self.parts[0]);
        let (common, rest) = rest.split_at(self.parts[1]);
        let (choices, variances) = rest.split_at(self.parts[2]);
        let nonnull = sized(&mut buffers.nonnull, self.graph_size());
        self.truth.draw(choices, &mut buffers.truth, nonnull);
        let p = if let Some(shifted) = &self.shifted {
            if shifted.is_independent() {
                let positions = self.truth.list(nonnull, &mut buffers.truth);
                shifted.nonnulls::<N>(&self.shifts, positions, own.as_flattened_mut());
            } else {
                shifted.all(&self.shifts, common[0], nonnull, own);
            }
            own
        } else {
            let drawn = Drawn {
                own,
                common,
                nonnull,
                shifts: &self.shifts,
                two_sided: self.two_sided,
            };
            let leaves = &self.truth.leaves;
            let values =
                statistics::draw(&self.dependence, &drawn, leaves, &mut buffers.statistics);
            statistics::to_p_values(
                values.as_flattened_mut(),
                self.student.as_ref(),
                variances.as_flattened(),
                self.two_sided,
            );
            values
        };
        let nonnull = &nonnull[..p.len()];
        Replicates { p, nonnull }
    }
}
