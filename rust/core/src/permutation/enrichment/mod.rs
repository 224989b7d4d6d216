//! Permutation Focused BH: how many terms the filter keeps at each threshold, genes shuffled.

pub mod levels;

use std::hint::select_unpredictable;
use std::sync::Arc;

use self::levels::{LaneLevels, Levels};
use super::set_sums::{LANES, Lanes, SetSums};
use super::shuffles::Shuffles;
use super::tally::{Claims, Tally};
use crate::error::{Result, all_below, require};
use crate::graph::dag::Dag;

pub struct Plan {
    /// The genes' scores, rising. A shuffle deals them out in its order.
    pub scores: Vec<f64>,
    pub tested: Vec<u32>,
    pub threshold_count: usize,
    /// Whether a term stops counting once a descendant is selected.
    pub outer: bool,
    pub stream: (u128, u128),
}

pub struct Enrichment<L> {
    dag: Arc<Dag>,
    sums: SetSums,
    levels: L,
    plan: Plan,
    /// If the scores have two values, how many have the lower.
    split: Option<usize>,
}

impl<L: Levels> Enrichment<L> {
    /// # Errors
    /// If the plan does not fit the graph and its sets.
    pub fn new(dag: Arc<Dag>, sums: SetSums, levels: L, plan: Plan) -> Result<Self> {
        require(plan.scores.len() == sums.item_count, "scores")?;
        require(all_below(&plan.tested, dag.size()), "tested nodes")?;
        require(plan.threshold_count > 0, "thresholds")?;
        require(levels.fit(dag.size(), plan.threshold_count), "levels")?;
        let runs: Vec<_> = plan
            .scores
            .chunk_by(|a, b| a.total_cmp(b).is_eq())
            .collect();
        let split = (runs.len() == 2).then(|| runs[0].len());
        Ok(Self {
            dag,
            sums,
            levels,
            plan,
            split,
        })
    }

    fn deal(&self, shuffles: &mut Shuffles, lane: usize, genes: &mut [Lanes]) {
        let scores = &self.plan.scores;
        if let Some(split) = self.split {
            // As bits, since a choice between floats compiles to a branch, which is a coin toss.
            let (low, high) = (scores[0].to_bits(), scores[split].to_bits());
            for (gene, is_high) in genes.iter_mut().zip(shuffles.next_split(split)) {
                gene.0[lane] = f64::from_bits(select_unpredictable(is_high, high, low));
            }
        } else {
            for (&gene, &score) in shuffles.next_order().iter().zip(scores) {
                genes[gene as usize].0[lane] = score;
            }
        }
    }
}

impl<L: Levels> Tally for Enrichment<L> {
    /// For each threshold, the change in the number of kept terms from the one before.
    fn work(&self, claims: &Claims) -> Vec<i64> {
        let plan = &self.plan;
        let never = [plan.threshold_count as u32; LANES];
        let mut shuffles = Shuffles::new(plan.stream, plan.scores.len());
        let mut buffer = self.sums.buffer();
        // A count per lane, since most terms are at the last levels and would wait for each other.
        let mut changes = vec![[0; LANES]; plan.threshold_count + 1];
        let mut levels = vec![never; self.dag.size()];
        let mut below = levels.clone();
        while let Some((start, count)) = claims.take(LANES) {
            shuffles.seek(start);
            for lane in 0..count {
                self.deal(&mut shuffles, lane, &mut buffer);
            }
            let sums = self.sums.add_up(&mut buffer);
            for &node in &plan.tested {
                let node = node as usize;
                self.levels.write(node, &sums[node], &mut levels[node]);
            }
            if plan.outer {
                below.fill(never);
                least_below(&self.dag, &levels, &mut below);
            }
            for (levels, below) in levels.iter().zip(&below) {
                for (lane, (&enters, &below)) in levels.iter().zip(below).enumerate().take(count) {
                    changes[enters as usize][lane] += 1;
                    changes[enters.max(below) as usize][lane] -= 1;
                }
            }
        }
        changes.pop();
        changes.iter().map(|lanes| lanes.iter().sum()).collect()
    }
}

vectorised! {
    fn least_below(dag: &Dag, levels: &[LaneLevels], below: &mut [LaneLevels]) {
        for (parent, child) in dag.edges().rev() {
            let (mut least, own, further) = (below[parent], levels[child], below[child]);
            for lane in 0..LANES {
                least[lane] = least[lane].min(own[lane]).min(further[lane]);
            }
            below[parent] = least;
        }
    }
}
