//! Weights: fixed, or learnt in groups that have fixed budgets.

use crate::error::{Result, all_below, require};
use crate::indices::Indices;
use crate::lists::Lists;
use crate::threshold::SLACK;

/// How each p-value is weighted.
#[derive(Debug)]
pub enum Weights {
    Unit,
    Fixed(Vec<f64>),
    Grouped(Box<GroupWeights>),
}

/// The one kernel behind every adaptive scheme:
/// `w[i] = divisors[i] / (base[i] + the sum of share[g] over the groups g that hold i)`,
/// where `share[g] = budgets[g] (1 - lam) / (1 + the number of p > lam in g)`.
#[derive(Debug)]
pub struct GroupWeights {
    /// The groups' members, end to end.
    members: Indices,
    starts: Indices,
    /// Each node's first group; one past the last group if it has none.
    first_groups: Indices,
    /// The other `(node, group)` memberships.
    further_groups: Vec<(u32, u32)>,
    numerators: Vec<f64>,
    base: Vec<f64>,
    divisors: Vec<f64>,
    lam: f64,
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    large: Vec<u32>,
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
        let no_group = budgets.len() as u32;
        let (mut first_groups, mut further_groups) = (vec![no_group; base.len()], Vec::new());
        for (group, members) in (0..).zip(groups.iter()) {
            for &member in members {
                match &mut first_groups[member as usize] {
                    first if *first == no_group => *first = group,
                    _ => further_groups.push((member, group)),
                }
            }
        }
        let numerators = budgets.iter().map(|budget| budget * (1.0 - lam)).collect();
        Ok(Self {
            members: Indices::new(groups.values),
            starts: Indices::new(groups.starts),
            first_groups: Indices::new(first_groups),
            further_groups,
            numerators,
            base,
            divisors,
            lam,
        })
    }

    fn compute(&self, p: &[f64], scratch: &mut Scratch, weights: &mut [f64]) {
        let Scratch {
            large,
            running_counts,
            shares,
        } = scratch;

        large.resize(p.len(), 0);
        flag_above(p, self.lam * SLACK, large);
        // One running count over all groups: a loop per group would mispredict at every end.
        running_counts.resize(self.members.len() + 1, 0);
        let mut count = 0;
        for (running, &is_large) in running_counts[1..].iter_mut().zip(self.members.pick(large)) {
            count += is_large;
            *running = count;
        }
        let before = self.starts.pick(running_counts);
        let after = self.starts.pick_part(1..self.starts.len(), running_counts);
        let counts = before.zip(after).map(|(before, after)| after - before);
        shares.clear();
        shares.extend(
            counts
                .zip(&self.numerators)
                .map(|(count, top)| top / f64::from(1 + count)),
        );
        shares.push(0.0);

        let shares = &shares[..];
        for (total, &share) in weights.iter_mut().zip(self.first_groups.pick(shares)) {
            *total = share;
        }
        for &(member, group) in &self.further_groups {
            weights[member as usize] += shares[group as usize];
        }
        invert(&self.divisors, &self.base, weights);
    }
}

vectorised! {
    fn flag_above(p: &[f64], lam: f64, flags: &mut [u32]) {
        for (flag, &p) in flags.iter_mut().zip(p) {
            *flag = u32::from(p > lam);
        }
    }
}

vectorised! {
    fn invert(divisors: &[f64], base: &[f64], totals: &mut [f64]) {
        for ((total, divisor), base) in totals.iter_mut().zip(divisors).zip(base) {
            *total = divisor / (base + *total);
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
