//! Permutation Focused BH: how many terms the filter keeps at each threshold, genes shuffled.
//!
//! A term's *level* is the first of the rising thresholds that selects it, or their number.

use std::sync::Arc;

use super::set_sums::{LANES, Lanes, SetSums};
use super::shuffles::Shuffles;
use super::tally::{Claims, Tally};
use crate::error::{Result, all_below, require};
use crate::graph::dag::Dag;

type LaneLevels = [u32; LANES];

/// How the sum of a term's scores gives its level. Each vector but the last has an entry per node.
pub enum Levels {
    /// The sum, less `fewest` and held within `0..lengths`, counts from `starts` in `table`.
    Count {
        fewest: Vec<u32>,
        starts: Vec<u32>,
        lengths: Vec<u32>,
        table: Vec<u32>,
    },
    /// The number of `bounds` below (mean - sum) / spread.
    Rank {
        means: Vec<f64>,
        spreads: Vec<f64>,
        bounds: Vec<f64>,
    },
}

impl Levels {
    fn fits(&self, size: usize, never: usize) -> bool {
        match self {
            Self::Count {
                fewest,
                starts,
                lengths,
                table,
            } => {
                let inside = |(&start, &length): (&u32, &u32)| {
                    length > 0 && start as usize + length as usize <= table.len()
                };
                [fewest.len(), starts.len(), lengths.len()] == [size; 3]
                    && starts.iter().zip(lengths).all(inside)
                    && all_below(table, never + 1)
            }
            Self::Rank {
                means,
                spreads,
                bounds,
            } => [means.len(), spreads.len()] == [size; 2] && bounds.len() == never && never > 0,
        }
    }

    #[inline]
    fn of(&self, node: usize, sums: &Lanes) -> LaneLevels {
        match self {
            Self::Count {
                fewest,
                starts,
                lengths,
                table,
            } => {
                let row = &table[starts[node] as usize..][..lengths[node] as usize];
                let place = |sum: f64| (sum as u32).saturating_sub(fewest[node]) as usize;
                sums.0.map(|sum| row[place(sum).min(row.len() - 1)])
            }
            Self::Rank {
                means,
                spreads,
                bounds,
            } => {
                let keys = sums.0.map(|sum| (means[node] - sum) / spreads[node]);
                keys.map(|key| bounds.partition_point(|&bound| bound < key) as u32)
            }
        }
    }
}

pub struct Plan {
    /// The genes' scores, rising. A shuffle deals them out in its order.
    pub scores: Vec<f64>,
    pub tested: Vec<u32>,
    pub levels: Levels,
    pub threshold_count: usize,
    /// Whether a term stops counting once a descendant is selected.
    pub outer: bool,
    pub stream: (u128, u128),
}

pub struct Enrichment {
    dag: Arc<Dag>,
    sums: SetSums,
    plan: Plan,
    /// If the scores have two values, how many have the lower.
    split: Option<usize>,
}

impl Enrichment {
    /// # Errors
    /// If the plan does not fit the graph and its sets.
    pub fn new(dag: Arc<Dag>, sums: SetSums, plan: Plan) -> Result<Self> {
        require(plan.scores.len() == sums.item_count, "scores")?;
        require(all_below(&plan.tested, dag.size()), "tested nodes")?;
        require(plan.levels.fits(dag.size(), plan.threshold_count), "levels")?;
        let runs: Vec<_> = plan
            .scores
            .chunk_by(|a, b| a.total_cmp(b).is_eq())
            .collect();
        let split = (runs.len() == 2).then(|| runs[0].len());
        Ok(Self {
            dag,
            sums,
            plan,
            split,
        })
    }

    fn deal(&self, shuffles: &mut Shuffles, lane: usize, genes: &mut [Lanes]) {
        let scores = &self.plan.scores;
        if let Some(split) = self.split {
            let values = [scores[0], scores[split]];
            for (gene, is_high) in genes.iter_mut().zip(shuffles.next_split(split)) {
                gene.0[lane] = values[usize::from(is_high)];
            }
        } else {
            for (&gene, &score) in shuffles.next_order().iter().zip(scores) {
                genes[gene as usize].0[lane] = score;
            }
        }
    }
}

impl Tally for Enrichment {
    /// For each threshold, the change in the number of kept terms from the one before.
    fn work(&self, claims: &Claims) -> Vec<i64> {
        let plan = &self.plan;
        let never = [plan.threshold_count as u32; LANES];
        let mut shuffles = Shuffles::new(plan.stream, plan.scores.len());
        let (mut buffer, mut changes) = (self.sums.buffer(), vec![0; plan.threshold_count + 1]);
        let mut levels = vec![never; self.dag.size()];
        let mut below = levels.clone();
        while let Some((start, count)) = claims.take(LANES) {
            shuffles.seek(start);
            for lane in 0..count {
                self.deal(&mut shuffles, lane, &mut buffer);
            }
            let sums = self.sums.add_up(&mut buffer);
            for &node in &plan.tested {
                levels[node as usize] = plan.levels.of(node as usize, &sums[node as usize]);
            }
            if plan.outer {
                below.fill(never);
                least_below(&self.dag, &levels, &mut below);
            }
            for (levels, below) in levels.iter().zip(&below) {
                for (&enters, &below) in levels.iter().zip(below).take(count) {
                    changes[enters as usize] += 1;
                    changes[enters.max(below) as usize] -= 1;
                }
            }
        }
        changes.pop();
        changes
    }
}

vectorised! {
    fn least_below(dag: &Dag, levels: &[LaneLevels], below: &mut [LaneLevels]) {
        for (parent, child) in dag.edges().rev() {
            let (so_far, own, further) = (below[parent], levels[child], below[child]);
            below[parent] = std::array::from_fn(|lane| so_far[lane].min(own[lane]).min(further[lane]));
        }
    }
}
