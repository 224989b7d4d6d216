//! The sums over all nodes' item sets, for several shuffles side by side.

use std::cmp::Reverse;

use crate::error::{Error, Result, require};
use crate::graph::dag::Dag;
use crate::graph::lists::Lists;
use crate::graph::sets::Sets;

/// How many shuffles run side by side.
pub const LANES: usize = 8;

/// A value for each of the shuffles, on one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Each node's sum as that of some disjoint children and of the items that those leave out.
pub struct SetSums {
    pub item_count: usize,
    /// From the bottom up.
    nodes: Vec<u32>,
    /// For each of `nodes`, its summands' places in a buffer.
    summands: Lists,
}

impl SetSums {
    /// ```
    /// use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// use wfbh_core::permutation::set_sums::SetSums;
    ///
    /// let dag = Dag::new(2, &[0], &[1])?;
    /// let sets = Sets::items(&dag, 3, &[0, 1, 2], &[0, 1, 1], 100)?;
    /// assert_eq!(SetSums::new(&dag, &sets)?.item_count, 3);
    /// # Ok::<(), wfbh_core::error::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `sets` are not item sets of this graph.
    pub fn new(dag: &Dag, sets: &Sets) -> Result<Self> {
        let owners = sets.closure().ok_or(Error::Invalid("sets"))?;
        require(sets.sizes.len() == dag.size(), "sets")?;
        let item_count = sets.members.len();
        let rows = owners.iter().zip(&sets.members);
        let pairs = rows.flat_map(|(nodes, &item)| nodes.iter().map(move |&node| (node, item)));
        let members = Lists::from_pairs(dag.size(), pairs);
        let mut edges: Vec<_> = dag.edges().map(|(a, b)| (a as u32, b as u32)).collect();
        edges.sort_unstable_by_key(|&(_, child)| (Reverse(sets.sizes[child as usize]), child));
        let children = Lists::from_pairs(dag.size(), edges.into_iter());

        let nodes: Vec<u32> = dag.levels.values.iter().rev().copied().collect();
        let mut counted_for = vec![u32::MAX; item_count];
        let (mut starts, mut values) = (vec![0], Vec::new());
        for &node in &nodes {
            for &child in children.get(node as usize) {
                let items = members.get(child as usize);
                if items.iter().all(|&item| counted_for[item as usize] != node) {
                    for &item in items {
                        counted_for[item as usize] = node;
                    }
                    values.push(item_count as u32 + child);
                }
            }
            let items = members.get(node as usize).iter();
            values.extend(items.filter(|&&item| counted_for[item as usize] != node));
            starts.push(values.len() as u32);
        }
        Ok(Self {
            item_count,
            nodes,
            summands: Lists { starts, values },
        })
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Room for the items' values, and after them the nodes' sums.
    pub(crate) fn buffer(&self) -> Vec<Lanes> {
        vec![Lanes::default(); self.item_count + self.nodes.len()]
    }

    /// The nodes' sums of the items' values that start `buffer`.
    pub(crate) fn add_up<'a>(&self, buffer: &'a mut [Lanes]) -> &'a [Lanes] {
        add_up(self, buffer);
        &buffer[self.item_count..]
    }
}

vectorised! {
    fn add_up(sums: &SetSums, buffer: &mut [Lanes]) {
        for (&node, summands) in sums.nodes.iter().zip(sums.summands.iter()) {
            let mut total = [0.0; LANES];
            for &summand in summands {
                let values = buffer[summand as usize].0;
                for lane in 0..LANES {
                    total[lane] += values[lane];
                }
            }
            buffer[sums.item_count + node as usize] = Lanes(total);
        }
    }
}
