//! Sets of descendants listed node by node, which pays where they are combined many times.

use std::sync::OnceLock;

use super::Sets;
use crate::graph::lists::Lists;

/// Beyond so many pairs, a second list of them is not worth its memory.
const MOST_PAIRS: u64 = 1 << 24;

/// The search for a set's parts looks at no more than so many times its members.
const SEARCH_EFFORT: usize = 16;

/// Each list is made on first use.
#[derive(Debug, Default)]
pub(super) struct Listed {
    by_size: OnceLock<Vec<u32>>,
    members: OnceLock<Option<Lists>>,
    parts: OnceLock<Option<Lists>>,
}

impl Sets {
    /// The nodes from the smallest set to the largest. A node follows its descendants, and the
    /// lengths of loops over sets are predictable.
    pub(crate) fn by_size(&self) -> &[u32] {
        self.listed.by_size.get_or_init(|| {
            let mut nodes: Vec<u32> = (0..self.sizes.len() as u32).collect();
            nodes.sort_by_key(|&node| self.sizes[node as usize]);
            nodes
        })
    }

    /// Each set's members, unless they are too many. Sets and members are ordered as in `by_size`.
    pub(crate) fn member_lists(&self) -> Option<&Lists> {
        let pairs = || self.sizes.iter().copied().map(u64::from).sum::<u64>();
        let list = || (pairs() <= MOST_PAIRS).then(|| self.list_members());
        self.listed.members.get_or_init(list).as_ref()
    }

    /// Each set, in the order of `by_size`, cut into few parts. For a graph of `m` nodes, part
    /// `i < m` is node `i` alone, and part `m + i` is the whole of set `i` in that order.
    ///
    /// On GO there are a quarter as many parts as members. A forest has no need of them.
    pub(crate) fn parts(&self) -> Option<&Lists> {
        self.closure()?;
        let cut = || Some(self.cut_into_parts(self.member_lists()?));
        self.listed.parts.get_or_init(cut).as_ref()
    }

    fn list_members(&self) -> Lists {
        let (mut starts, mut next, mut end) = (vec![0], vec![0; self.sizes.len()], 0);
        for &node in self.by_size() {
            next[node as usize] = end as usize;
            end += self.sizes[node as usize];
            starts.push(end);
        }
        let (rows, mut values) = (inverse(&self.members), vec![0; end as usize]);
        for &member in self.by_size() {
            self.visit_owners(rows[member as usize], |owner| {
                values[next[owner]] = member;
                next[owner] += 1;
                true
            });
        }
        Lists { starts, values }
    }

    /// Takes the largest subsets first, each if it shares no member with those taken.
    fn cut_into_parts(&self, members: &Lists) -> Lists {
        let (size, places) = (self.sizes.len(), inverse(self.by_size()));
        let mut taken_for = vec![u32::MAX; size];
        let (mut starts, mut values) = (vec![0], Vec::new());
        for (&node, set) in self.by_size().iter().zip(members.iter()) {
            let mut effort = SEARCH_EFFORT * set.len();
            for &member in set.iter().rev() {
                if taken_for[member as usize] == node {
                    continue;
                }
                let subset = members.get(places[member as usize]);
                let is_free = |inner: &&u32| taken_for[**inner as usize] != node;
                let free = subset.iter().take(effort).take_while(is_free).count();
                effort -= free;
                if member != node && free == subset.len() && free > 1 {
                    for &inner in subset {
                        taken_for[inner as usize] = node;
                    }
                    values.push((size + places[member as usize]) as u32);
                } else {
                    values.push(member);
                }
            }
            starts.push(values.len() as u32);
        }
        Lists { starts, values }
    }
}

/// The position of each node in an order of all nodes.
fn inverse(order: &[u32]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    for (position, &node) in order.iter().enumerate() {
        positions[node as usize] = position;
    }
    positions
}
