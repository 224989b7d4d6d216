//! Which permutations of a variable explain as much of a node's scores as the observed one does.
//!
//! Low precision settles nearly every comparison. The few that fall within its error bound are
//! repeated in double precision, so the answer is that of double precision throughout.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::ThreadPool;

use super::designs::{Design, LANES, Permuted};
use crate::error::{Result, all_below, require};
use crate::pool::on_each_thread;

/// Terms are summed in runs of this length, so that each goes through few roundings.
const RUN: usize = 128;

/// Nodes that last for so many permutations are seldom reached, so a quicker look comes first.
const LATE: u64 = 8192;

/// The largest coarse score, and how many terms with it 16 bits can add up.
const COARSEST: f64 = 4095.0;
const COARSE_RUN: usize = 16;
/// With fewer terms the look saves nothing, and 32 bits cannot add up more.
const COARSE_TERMS: Range<usize> = 64..COARSE_RUN << 16;

/// Each node's whole-number scores, without the zeros: node `i` has `starts[i]..starts[i + 1]`.
pub struct Scores<'a> {
    pub starts: &'a [i64],
    pub samples: &'a [u32],
    pub values: &'a [u32],
}

#[derive(Clone, Copy)]
struct Entry {
    sample: u32,
    score: f32,
}

struct Node {
    entries: Range<usize>,
    least: f64,
    /// The most that single precision can move the root of a statistic.
    float_error: f64,
    /// The same for the rounding of the design, per unit of its step.
    step_error: f64,
    /// What a coarse score of 1 stands for.
    coarse_step: f64,
}

impl Node {
    fn new(entries: Range<usize>, scores: &[u32], columns: usize, least: f64) -> Self {
        let sum: f64 = scores.iter().map(|&score| f64::from(score)).sum();
        let squares: f64 = scores.iter().map(|&score| f64::from(score).powi(2)).sum();
        // A product with a unit vector is off by at most a half-epsilon of the scores' length for
        // each rounding that a term goes through.
        let roundings = scores.len().min(RUN) + scores.len() / RUN + columns + 8;
        let across = (columns as f64).sqrt();
        Self {
            entries,
            least,
            float_error: roundings as f64 * f64::from(f32::EPSILON) * squares.sqrt() * across,
            step_error: 0.51 * sum * across,
            coarse_step: f64::from(scores.iter().copied().fold(1, u32::max)) / COARSEST,
        }
    }

    /// A rough statistic below the first surely falls short; from the second on it surely reaches.
    fn doubtful(&self, step: f64) -> (f32, f32) {
        let error = self.float_error + self.step_error * step;
        let root = self.least.max(0.0).sqrt();
        let square = |value: f64| value.max(0.0).powi(2) as f32;
        (square(root - error), square(root + error))
    }
}

/// The permutations of one batch that reach one node, a bit each.
struct Reaches {
    first: u64,
    place: u32,
    lanes: u64,
}

pub struct RankTest {
    design: Design,
    entries: Vec<Entry>,
    coarse_scores: Vec<i16>,
    nodes: Vec<Node>,
}

impl RankTest {
    /// A permutation reaches node `i` if it explains a sum of squares of at least `least[i]`.
    ///
    /// # Errors
    /// If the scores do not fit the design and `least`, or single precision cannot hold them.
    ///
    /// ```
    /// use wfbh_core::permutation::rank_test::{RankTest, Scores};
    /// use wfbh_core::permutation::{designs::Design, fisher_yates::FisherYates};
    ///
    /// let pair = FisherYates::new((1, 3), vec![0, 0]).unwrap();
    /// let design = Design::new(pair, vec![-0.5_f64.sqrt(), 0.5_f64.sqrt()], vec![], vec![]);
    /// let no_such_sample = Scores { starts: &[0, 1], samples: &[2], values: &[1] };
    /// assert!(RankTest::new(design.unwrap(), &no_such_sample, &[0.5]).is_err());
    /// ```
    pub fn new(design: Design, scores: &Scores, least: &[f64]) -> Result<Self> {
        let Scores {
            starts,
            samples,
            values,
        } = *scores;
        require(
            starts.len() == least.len() + 1
                && starts[0] == 0
                && starts.is_sorted()
                && starts[least.len()] as usize == samples.len()
                && samples.len() == values.len()
                && all_below(samples, design.samples())
                && all_below(values, 1 << f32::MANTISSA_DIGITS),
            "scores",
        )?;
        let nodes = starts.windows(2).zip(least).map(|(ends, &least)| {
            let entries = ends[0] as usize..ends[1] as usize;
            Node::new(entries.clone(), &values[entries], design.columns(), least)
        });
        let nodes: Vec<_> = nodes.collect();
        let mut coarse_scores = Vec::with_capacity(values.len());
        for node in &nodes {
            let coarse = |&score: &u32| (f64::from(score) / node.coarse_step) as i16;
            coarse_scores.extend(values[node.entries.clone()].iter().map(coarse));
        }
        let entries = samples.iter().zip(values).map(|(&sample, &score)| Entry {
            sample,
            score: score as f32,
        });
        Ok(Self {
            nodes,
            coarse_scores,
            entries: entries.collect(),
            design,
        })
    }

    /// For each of `nodes`: how many of the permutations reach it, up to its number in `needed`,
    /// and how many had been tried since the stream began when it stopped. Runs here without a pool.
    ///
    /// # Errors
    /// If a node does not exist, or has no number in `needed`.
    ///
    /// ```
    /// use wfbh_core::permutation::rank_test::{RankTest, Scores};
    /// use wfbh_core::permutation::{designs::Design, fisher_yates::FisherYates};
    ///
    /// let four = FisherYates::new((1, 3), vec![0; 4]).unwrap();
    /// let design = Design::new(four, vec![-0.5, -0.5, 0.5, 0.5], vec![], vec![]).unwrap();
    /// let scores = Scores { starts: &[0, 2], samples: &[2, 3], values: &[1, 1] };
    /// let test = RankTest::new(design, &scores, &[0.99]).unwrap();
    /// // Of the six ways to choose two samples, two put both scores in one group.
    /// let (reaches, _) = test.run(None, (&[0], &[9000]), 0..9000).unwrap();
    /// assert!(reaches[0].abs_diff(3000) < 200);
    /// ```
    pub fn run(
        &self,
        pool: Option<&ThreadPool>,
        (nodes, needed): (&[u32], &[u32]),
        permutations: Range<u64>,
    ) -> Result<(Vec<u32>, Vec<u64>)> {
        let known = all_below(nodes, self.nodes.len());
        require(known && nodes.len() == needed.len(), "nodes")?;
        let next = AtomicU64::new(permutations.start);
        let work = || self.work(nodes, &next, permutations.end);
        let mut found: Vec<_> = on_each_thread(pool, work).into_iter().flatten().collect();
        found.sort_by_key(|reaches| reaches.first);
        let (mut counts, mut tried) = (vec![0; nodes.len()], vec![permutations.end; nodes.len()]);
        for mut reaches in found {
            let place = reaches.place as usize;
            while reaches.lanes != 0 && counts[place] < needed[place] {
                counts[place] += 1;
                if counts[place] == needed[place] {
                    tried[place] = reaches.first + u64::from(reaches.lanes.trailing_zeros()) + 1;
                }
                reaches.lanes &= reaches.lanes - 1;
            }
        }
        Ok((counts, tried))
    }

    /// Claims batches of permutations until `end`.
    fn work(&self, nodes: &[u32], next: &AtomicU64, end: u64) -> Vec<Reaches> {
        let (mut batch, mut found) = (self.design.empty_batch(), Vec::new());
        loop {
            let first = next.fetch_add(LANES as u64, Ordering::Relaxed);
            if first >= end {
                return found;
            }
            self.design.permute(first, &mut batch);
            let wanted = u64::MAX >> (LANES as u64).saturating_sub(end - first);
            for (place, &node) in (0..).zip(nodes) {
                let node = &self.nodes[node as usize];
                if first >= LATE && self.falls_short(node, &batch) {
                    continue;
                }
                let lanes = self.reaching(node, &mut batch) & wanted;
                if lanes != 0 {
                    found.push(Reaches {
                        first,
                        place,
                        lanes,
                    });
                }
            }
        }
    }

    /// Whether sums in 16 bits show that no lane reaches the node.
    fn falls_short(&self, node: &Node, batch: &Permuted) -> bool {
        if !COARSE_TERMS.contains(&node.entries.len()) {
            return false;
        }
        let (entries, scores) = (
            &self.entries[node.entries.clone()],
            &self.coarse_scores[node.entries.clone()],
        );
        let most = coarse_screen(entries, scores, batch, self.design.samples());
        // Each term is off by less than one unit.
        let error = entries.len() as f64 * (self.design.columns() as f64).sqrt();
        let unit = node.coarse_step * batch.step * 65536.0;
        ((f64::from(most).sqrt() + error) * unit).powi(2) < f64::from(node.doubtful(batch.step).0)
    }

    fn reaching(&self, node: &Node, batch: &mut Permuted) -> u64 {
        let entries = &self.entries[node.entries.clone()];
        let bounds = node.doubtful(batch.step);
        let (possible, mut sure) = screen(entries, batch, self.design.samples(), bounds);
        let scores = entries
            .iter()
            .map(|entry| (entry.sample as usize, f64::from(entry.score)));
        let mut open = possible & !sure;
        while open != 0 {
            let lane = open.trailing_zeros() as usize;
            let explained = self.design.explained(batch, lane, &scores);
            sure |= u64::from(explained >= node.least) << lane;
            open &= open - 1;
        }
        sure
    }
}

vectorised! {
    /// The lanes whose rough statistic is at least each of the two bounds.
    fn screen(entries: &[Entry], batch: &Permuted, samples: usize, bounds: (f32, f32)) -> (u64, u64) {
        let (mut explained, step) = ([0.0_f32; LANES], batch.step as f32);
        for column in batch.rough.chunks_exact(samples) {
            let mut products = [0.0_f32; LANES];
            for run in entries.chunks(RUN) {
                let mut sums = [0.0_f32; LANES];
                for entry in run {
                    let cells = &column[entry.sample as usize].0;
                    for lane in 0..LANES {
                        sums[lane] += entry.score * f32::from(cells[lane]);
                    }
                }
                for lane in 0..LANES {
                    products[lane] += sums[lane] * step;
                }
            }
            for lane in 0..LANES {
                explained[lane] += products[lane] * products[lane];
            }
        }
        if explained.iter().map(|&value| u32::from(value >= bounds.0)).sum::<u32>() == 0 {
            return (0, 0);
        }
        let from = |bound: f32| explained.iter().rev().fold(0, |lanes, &value| lanes << 1 | u64::from(value >= bound));
        (from(bounds.0), from(bounds.1))
    }
}

vectorised! {
    /// The largest statistic of any lane, from the upper 16 bits of each product.
    fn coarse_screen(entries: &[Entry], scores: &[i16], batch: &Permuted, samples: usize) -> f32 {
        let mut explained = [0.0_f32; LANES];
        for column in batch.rough.chunks_exact(samples) {
            let mut products = [0_i32; LANES];
            for (run, scores) in entries.chunks(COARSE_RUN).zip(scores.chunks(COARSE_RUN)) {
                let mut sums = [0_i16; LANES];
                for (entry, &score) in run.iter().zip(scores) {
                    let cells = &column[entry.sample as usize].0;
                    for lane in 0..LANES {
                        sums[lane] += ((i32::from(score) * i32::from(cells[lane])) >> 16) as i16;
                    }
                }
                for lane in 0..LANES {
                    products[lane] += i32::from(sums[lane]);
                }
            }
            // Each shift has lost half a unit on average.
            let lost = entries.len() as f32 / 2.0;
            for lane in 0..LANES {
                explained[lane] += (products[lane] as f32 + lost).powi(2);
            }
        }
        // The bits of numbers that are not negative have their order, and vectorise better.
        f32::from_bits(explained.iter().map(|value| value.to_bits()).fold(0, u32::max))
    }
}
