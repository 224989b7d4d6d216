//! The filter `Distinct`.

use std::sync::OnceLock;

use super::{Filter, Times};
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::graph::lists::Lists;
use crate::procedures::threshold::SLACK;

/// Goes through the nodes by rising `x`, then size, and keeps each unless it shares more than
/// `overlap` of the smaller one's items with a kept node.
#[derive(Debug)]
pub struct Distinct {
    owners: Lists,
    members: Lists,
    overlap: f64,
    /// Each node's place in the order of size.
    size_ranks: Vec<u32>,
    /// The nodes that each one blocks, worked out when it is first kept.
    similar: Vec<OnceLock<Vec<u32>>>,
}

impl Distinct {
    /// `owners` lists, for each item, those of the `size` nodes that hold it.
    ///
    /// ```
    /// use wfbh_core::procedures::focused::filters::{Distinct, Filter, Times};
    /// use wfbh_core::graph::{dag::Dag, lists::Lists};
    ///
    /// // Nodes 0 and 1 hold the first item, and node 2 the second.
    /// let owners = Lists { starts: vec![0, 2, 3], values: vec![0, 1, 2] };
    /// let (dag, p) = (Dag::new(3, &[], &[])?, [0.02, 0.01, 0.03]);
    /// let mut buffer = [0.0; 3];
    /// let times = Distinct::new(3, owners, 0.5)?.times(&dag, &p, &p, &mut buffer);
    /// assert_eq!(times, Times::From(&[f64::INFINITY, 0.01, 0.03]));
    /// # Ok::<(), wfbh_core::error::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the lists name another node.
    pub fn new(size: usize, owners: Lists, overlap: f64) -> Result<Self> {
        require(owners.is_valid(size), "owners")?;
        let rows = (0..).zip(owners.iter());
        let pairs = rows.flat_map(|(item, nodes)| nodes.iter().map(move |&node| (node, item)));
        let members = Lists::from_pairs(size, pairs);
        let mut by_size: Vec<usize> = (0..size).collect();
        by_size.sort_by_key(|&node| members.get(node).len());
        let mut size_ranks = vec![0; size];
        for (rank, node) in (0..).zip(by_size) {
            size_ranks[node] = rank;
        }
        Ok(Self {
            owners,
            members,
            overlap,
            size_ranks,
            similar: vec![OnceLock::new(); size],
        })
    }

    /// `shared` is all zeros, before and after.
    fn find_similar(&self, node: usize, shared: &mut [u32]) -> Vec<u32> {
        let items = self.members.get(node);
        let mut others = Vec::new();
        for &item in items {
            for &other in self.owners.get(item as usize) {
                if shared[other as usize] == 0 {
                    others.push(other);
                }
                shared[other as usize] += 1;
            }
        }
        others.retain(|&other| {
            let count = std::mem::take(&mut shared[other as usize]);
            let smaller = items.len().min(self.members.get(other as usize).len());
            f64::from(count) > self.overlap * SLACK * smaller as f64
        });
        others.shrink_to_fit();
        others
    }
}

impl Filter for Distinct {
    fn fits(&self, size: usize) -> bool {
        self.members.count() == size
    }

    fn times<'a>(&self, _: &Dag, _: &[f64], x: &'a [f64], entries: &'a mut [f64]) -> Times<'a> {
        let key = |(node, &x): (u32, &f64)| {
            let rank = self.size_ranks[node as usize];
            u128::from(rising_bits(x)) << 64 | u128::from(rank) << 32 | u128::from(node)
        };
        let finite = (0..).zip(x).filter(|(_, x)| x.is_finite());
        let mut order: Vec<u128> = finite.map(key).collect();
        order.sort_unstable();
        let (mut is_blocked, mut shared) = (vec![false; x.len()], vec![0; x.len()]);
        entries.fill(f64::INFINITY);
        for node in order.into_iter().map(|key| key as u32 as usize) {
            if !is_blocked[node] {
                entries[node] = x[node];
                let find = || self.find_similar(node, &mut shared);
                for &other in self.similar[node].get_or_init(find) {
                    is_blocked[other as usize] = true;
                }
            }
        }
        Times::From(entries)
    }
}

/// An integer that sorts as the number does. Adding 0 makes the two zeros one.
fn rising_bits(number: f64) -> u64 {
    let bits = (number + 0.0).to_bits();
    if bits >> 63 == 0 {
        bits | 1 << 63
    } else {
        !bits
    }
}
