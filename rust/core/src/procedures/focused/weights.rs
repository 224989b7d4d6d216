//! Weights: fixed, or learnt in groups that have fixed budgets.

use crate::error::{Result, require};
use crate::graph::indices::Indices;
use crate::graph::lists::Lists;
use crate::lanes::{across_lanes, each, sized};
use crate::procedures::threshold::SLACK;

/// Stands for the slot of a node's only group, until that group is met.
const ITS_GROUPS: u32 = u32::MAX;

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
///
/// Weights are worked out in slots. Each group has one, which serves the nodes that depend on that
/// group alone; any other node that is weighted has one of its own.
#[derive(Debug)]
pub struct GroupWeights {
    /// The groups' members, end to end.
    members: Indices,
    starts: Indices,
    numerators: Vec<f64>,
    node_slots: Indices,
    /// The `(slot, group)` memberships of the nodes that have their own slot.
    memberships: Vec<(u32, u32)>,
    slot_base: Vec<f64>,
    slot_divisors: Vec<f64>,
    lam: f64,
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub(crate) struct Scratch {
    large: Vec<i32>,
    running_counts: Vec<i32>,
    slots: Vec<f64>,
}

impl Weights {
    /// The number of nodes, where the weights fix it.
    pub(crate) fn size(&self) -> Option<usize> {
        match self {
            Self::Unit => None,
            Self::Fixed(weights) => Some(weights.len()),
            Self::Grouped(grouped) => Some(grouped.node_slots.len()),
        }
    }

    pub(crate) fn compute<const N: usize>(
        &self,
        p: &[[f64; N]],
        scratch: &mut Scratch,
        weights: &mut [[f64; N]],
    ) {
        match self {
            Self::Unit => weights.fill([1.0; N]),
            Self::Fixed(fixed) => {
                for (weight, &fixed) in weights.iter_mut().zip(fixed) {
                    *weight = [fixed; N];
                }
            }
            Self::Grouped(grouped) => learn(grouped, p, scratch, weights),
        }
    }
}

impl GroupWeights {
    /// ```
    /// use wfbh_core::graph::lists::Lists;
    /// use wfbh_core::procedures::focused::weights::GroupWeights;
    ///
    /// // Storey's estimate: one group of both nodes. It needs its budget.
    /// let both = || Lists { starts: vec![0, 2], values: vec![0, 1] };
    /// assert!(GroupWeights::new(both(), &[2.0], &[0.0; 2], &[1.0; 2], 0.5).is_ok());
    /// assert!(GroupWeights::new(both(), &[], &[0.0; 2], &[1.0; 2], 0.5).is_err());
    /// ```
    ///
    /// # Errors
    /// If the arrays do not fit together.
    pub fn new(
        groups: Lists,
        budgets: &[f64],
        base: &[f64],
        divisors: &[f64],
        lam: f64,
    ) -> Result<Self> {
        require(groups.is_valid(base.len()), "groups")?;
        require(groups.count() == budgets.len(), "group budgets")?;
        require(base.len() == divisors.len(), "weight divisors")?;
        let mut group_counts = vec![0_u32; base.len()];
        for &member in &groups.values {
            group_counts[member as usize] += 1;
        }
        // A (base, divisor) pair per slot: first the groups', then one for the weight 1.
        let mut terms = vec![(0.0, 1.0); budgets.len()];
        terms.push((1.0, 1.0));
        let mut node_slots = Vec::with_capacity(base.len());
        for (count, (&base, &divisor)) in group_counts.iter().zip(base.iter().zip(divisors)) {
            node_slots.push(match (count, base / divisor, divisor) {
                (1, 0.0, 1.0) => ITS_GROUPS,
                (0, 1.0, _) => budgets.len() as u32,
                _ => {
                    terms.push((base, divisor));
                    terms.len() as u32 - 1
                }
            });
        }
        let (slot_base, slot_divisors) = terms.into_iter().unzip();
        let mut memberships = Vec::new();
        for (group, members) in (0..).zip(groups.iter()) {
            for &member in members {
                match &mut node_slots[member as usize] {
                    slot @ &mut ITS_GROUPS => *slot = group,
                    slot => memberships.push((*slot, group)),
                }
            }
        }
        Ok(Self {
            members: Indices::new(groups.values),
            starts: Indices::new(groups.starts),
            numerators: budgets.iter().map(|budget| budget * (1.0 - lam)).collect(),
            node_slots: Indices::new(node_slots),
            memberships,
            slot_base,
            slot_divisors,
            lam,
        })
    }
}

vectorised! {
    fn learn<const N: usize>(groups: &GroupWeights, p: &[[f64; N]], scratch: &mut Scratch, weights: &mut [[f64; N]]) {
        let large = sized::<_, N>(&mut scratch.large, p.len());
        let lam = groups.lam * SLACK;
        for (flag, &p) in large.as_flattened_mut().iter_mut().zip(p.as_flattened()) {
            *flag = i32::from(p > lam);
        }
        // One running count over all groups: a loop per group would mispredict at every end.
        let running_counts = sized(&mut scratch.running_counts, groups.members.len() + 1);
        let mut count = [0; N];
        running_counts[0] = count;
        for (running, is_large) in running_counts[1..].iter_mut().zip(groups.members.pick(large)) {
            count = each(|lane| count[lane] + is_large[lane]);
            *running = count;
        }

        let slots = sized::<_, N>(&mut scratch.slots, groups.slot_base.len());
        let before = groups.starts.pick(running_counts);
        let after = groups.starts.pick_part(1..groups.starts.len(), running_counts);
        for ((share, top), (before, after)) in slots.iter_mut().zip(&groups.numerators).zip(before.zip(after)) {
            *share = each(|lane| top / f64::from(1 + after[lane] - before[lane]));
        }
        slots[groups.numerators.len()..].fill([0.0; N]);
        for &(slot, group) in &groups.memberships {
            let (total, share) = (slots[slot as usize], slots[group as usize]);
            slots[slot as usize] = each(|lane| total[lane] + share[lane]);
        }
        for ((total, divisor), base) in slots.iter_mut().zip(&groups.slot_divisors).zip(&groups.slot_base) {
            across_lanes::<N>();
            *total = each(|lane| divisor / (base + total[lane]));
        }
        for (weight, &value) in weights.iter_mut().zip(groups.node_slots.pick(slots)) {
            *weight = value;
        }
    }
}

vectorised! {
    /// Turns weights into weighted p-values. A p-value above `cap` can never be selected.
    pub(crate) fn apply(p: &[f64], cap: f64, weights: &mut [f64]) {
        for (weight, &p) in weights.iter_mut().zip(p) {
            *weight = if p <= cap { *weight * p } else { f64::INFINITY };
        }
    }
}
