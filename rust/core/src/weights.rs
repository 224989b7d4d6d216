//! Weights: fixed, or learnt in groups that have fixed budgets.

use crate::error::{Result, all_below, require};
use crate::lists::Lists;
use crate::threshold::SLACK;

/// How each p-value is weighted.
#[derive(Debug)]
pub enum Weights {
    Unit,
    Fixed(Vec<f64>),
    Grouped(GroupWeights),
}

/// The one kernel behind every adaptive scheme:
/// `w[i] = divisors[i] / (base[i] + the sum of share[g] over the groups g that hold i)`,
/// where `share[g] = budgets[g] (1 - lam) / (1 + the number of p > lam in g)`.
#[derive(Debug)]
pub struct GroupWeights {
    groups: Lists,
    /// The group of each entry of `groups.values`.
    entry_groups: Vec<u32>,
    numerators: Vec<f64>,
    base: Vec<f64>,
    divisors: Vec<f64>,
    lam: f64,
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    running_counts: Vec<u32>,
    shares: Vec<f64>,
}

impl Weights {
    /// The number of nodes, where the weights fix it.
    pub fn size(&self) -> Option<usize> {
        match self {
            Self::Unit => None,
            Self::Fixed(weights) => Some(weights.len()),
            Self::Grouped(grouped) => Some(grouped.base.len()),
        }
    }

    pub fn compute(&self, p: &[f64], scratch: &mut Scratch, weights: &mut [f64]) {
        match self {
            Self::Unit => weights.fill(1.0),
            Self::Fixed(fixed) => weights.copy_from_slice(fixed),
            Self::Grouped(grouped) => grouped.compute(p, scratch, weights),
        }
    }
}

impl GroupWeights {
    /// # Errors
    /// If the arrays do not fit together.
    pub fn new(
        groups: Lists,
        budgets: &[f64],
        base: Vec<f64>,
        divisors: Vec<f64>,
        lam: f64,
    ) -> Result<Self> {
        require(groups.starts.len() == budgets.len() + 1, "group budgets")?;
        require(
            groups.starts[0] == 0 && groups.starts.is_sorted(),
            "group starts",
        )?;
        require(
            groups.starts[budgets.len()] as usize == groups.values.len(),
            "group starts",
        )?;
        require(
            base.len() == divisors.len() && all_below(&groups.values, base.len()),
            "groups",
        )?;
        let entry_groups = (0..)
            .zip(groups.iter())
            .flat_map(|(group, members)| std::iter::repeat_n(group, members.len()))
            .collect();
        let numerators = budgets.iter().map(|budget| budget * (1.0 - lam)).collect();
        Ok(Self {
            groups,
            entry_groups,
            numerators,
            base,
            divisors,
            lam,
        })
    }

    fn compute(&self, p: &[f64], scratch: &mut Scratch, weights: &mut [f64]) {
        let Scratch {
            running_counts,
            shares,
        } = scratch;
        let members = &self.groups.values;

        // One running count over all groups: a loop per group would mispredict at every end.
        running_counts.resize(members.len() + 1, 0);
        let (lam, mut count) = (self.lam * SLACK, 0);
        for (running, &member) in running_counts[1..].iter_mut().zip(members) {
            count += u32::from(p[member as usize] > lam);
            *running = count;
        }
        shares.clear();
        shares.extend(
            self.groups
                .starts
                .windows(2)
                .zip(&self.numerators)
                .map(|(ends, top)| {
                    top / f64::from(
                        1 + running_counts[ends[1] as usize] - running_counts[ends[0] as usize],
                    )
                }),
        );

        weights.copy_from_slice(&self.base);
        for (&member, &group) in members.iter().zip(&self.entry_groups) {
            weights[member as usize] += shares[group as usize];
        }
        divide_into(&self.divisors, weights);
    }
}

vectorised! {
    fn divide_into(tops: &[f64], bottoms: &mut [f64]) {
        for (bottom, top) in bottoms.iter_mut().zip(tops) {
            *bottom = top / *bottom;
        }
    }
}

vectorised! {
    /// Turns weights into weighted p-values. A p-value above `cap` can never be selected.
    pub fn apply(p: &[f64], cap: f64, weights: &mut [f64]) {
        for (weight, &p) in weights.iter_mut().zip(p) {
            *weight = if p <= cap { *weight * p } else { f64::INFINITY };
        }
    }
}
