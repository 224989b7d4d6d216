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
use crate::procedures::focused::filters::{Filter, Times};

pub struct Plan {
    /// The genes' scores, rising. A shuffle deals them out in its order.
    pub scores: Vec<f64>,
    /// For each hypothesis, its term among those that have a sum.
    pub tested: Vec<u32>,
    pub threshold_count: usize,
    pub filter: Box<dyn Filter>,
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
    /// `dag` is the graph of the hypotheses.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use wfbh_core::procedures::focused::filters::KeepAll;
    /// use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// use wfbh_core::permutation::enrichment::{Enrichment, Plan, levels::RankLevels};
    /// use wfbh_core::permutation::{set_sums::SetSums, tally::Tally};
    ///
    /// // Two terms with a gene each. Every shuffle deals the high score to one, which selects it.
    /// let dag = Arc::new(Dag::new(2, &[], &[])?);
    /// let sums = SetSums::new(&dag, &Sets::items(&dag, 2, &[0, 1], &[0, 1], 100)?)?;
    /// let levels = RankLevels::new(vec![1.5; 2], vec![0.5; 2], vec![-1.0]);
    /// let (scores, tested, filter) = (vec![1.0, 2.0], vec![0, 1], Box::new(KeepAll));
    /// let plan = Plan { scores, tested, threshold_count: 1, filter, stream: (1, 1) };
    /// assert_eq!(Enrichment::new(dag, sums, levels, plan)?.run(None, 0..20), [20]);
    /// # Ok::<(), wfbh_core::error::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the plan does not fit the graph and its sets.
    pub fn new(dag: Arc<Dag>, sums: SetSums, levels: L, plan: Plan) -> Result<Self> {
        require(plan.scores.len() == sums.item_count, "scores")?;
        let terms = sums.node_count();
        require(plan.tested.len() == dag.size(), "tested nodes")?;
        require(all_below(&plan.tested, terms), "tested nodes")?;
        require(plan.filter.fits(dag.size()), "filter")?;
        require(plan.threshold_count > 0, "thresholds")?;
        require(levels.fit(terms, plan.threshold_count), "levels")?;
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

    /// Adds one lane's changes, by running the filter on the terms' keys.
    fn count_lane(
        &self,
        sums: &[Lanes],
        levels: &[LaneLevels],
        lane: usize,
        changes: &mut Changes,
    ) {
        let key = |&term: &u32| self.levels.key(term as usize, sums[term as usize].0[lane]);
        let keys: Vec<f64> = self.plan.tested.iter().map(key).collect();
        // A time is most often the node's own key, and else that of another node.
        let level_at = |node: usize, time: f64| {
            let is_then = |other: &usize| keys[*other].total_cmp(&time).is_eq();
            let found = std::iter::once(node).chain(0..keys.len()).find(is_then);
            found.map_or(self.plan.threshold_count, |at| levels[at][lane] as usize)
        };
        let mut buffer = vec![0.0; keys.len()];
        let (entries, exits) = match self.plan.filter.times(&self.dag, &keys, &keys, &mut buffer) {
            Times::From(entries) => (entries, &[][..]),
            Times::Until(exits) => (&keys[..], exits),
        };
        let is_finite = |&(_, time): &(usize, &f64)| time.is_finite();
        for (node, &entry) in entries.iter().enumerate().filter(is_finite) {
            changes[level_at(node, entry)][lane] += 1;
        }
        for (node, &exit) in exits.iter().enumerate().filter(is_finite) {
            changes[level_at(node, exit.max(keys[node]))][lane] -= 1;
        }
    }
}

/// A count per lane, since most terms are at the last levels and would wait for each other.
type Changes = [[i64; LANES]];

impl<L: Levels> Tally for Enrichment<L> {
    /// For each threshold, the change in the number of kept terms from the one before.
    fn work(&self, claims: &Claims) -> Vec<i64> {
        let plan = &self.plan;
        let never = plan.threshold_count as u32;
        let mut shuffles = Shuffles::new(plan.stream, plan.scores.len());
        let mut buffer = self.sums.buffer();
        let mut changes = vec![[0; LANES]; plan.threshold_count + 1];
        let mut levels = vec![[never; LANES]; self.dag.size()];
        let mut exits = levels.clone();
        while let Some((start, count)) = claims.take(LANES) {
            shuffles.seek(start);
            for lane in 0..count {
                self.deal(&mut shuffles, lane, &mut buffer);
            }
            let sums = self.sums.add_up(&mut buffer);
            for (&term, levels) in plan.tested.iter().zip(&mut levels) {
                self.levels
                    .write(term as usize, &sums[term as usize], levels);
            }
            if !plan
                .filter
                .exit_levels(&self.dag, &levels, never, &mut exits)
            {
                (0..count).for_each(|lane| self.count_lane(sums, &levels, lane, &mut changes));
                continue;
            }
            for (levels, exits) in levels.iter().zip(&exits) {
                for (lane, (&entry, &exit)) in levels.iter().zip(exits).enumerate().take(count) {
                    changes[entry as usize][lane] += 1;
                    changes[entry.max(exit) as usize][lane] -= 1;
                }
            }
        }
        changes.pop();
        changes.iter().map(|lanes| lanes.iter().sum()).collect()
    }
}
