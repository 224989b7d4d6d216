//! The set of p-values that each node combines: its descendants', or its items'.

mod listed;

use std::sync::Arc;

use crate::error::{Error, Result, all_below, require};
use crate::graph::dag::{Dag, smaller};
use crate::graph::lists::Lists;

const NONE: u32 = u32::MAX;

/// A row for each member, of the nodes whose set holds it: its *owners*.
#[derive(Debug)]
enum Owners {
    /// In a forest they are the path to the root, so no closure is stored.
    Paths {
        dag: Arc<Dag>,
        parent: Vec<u32>,
    },
    Closure(Lists),
}

/// One set of members per node.
#[derive(Debug)]
pub struct Sets {
    owners: Owners,
    /// The member of each row.
    pub members: Vec<u32>,
    pub sizes: Vec<u32>,
    /// Some member of each set: the only one, where the size is 1.
    any_member: Vec<u32>,
    listed: listed::Listed,
}

impl Sets {
    /// Each node with its descendants.
    ///
    /// # Errors
    /// If a closure is needed and has more than `max_pairs` entries.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// assert_eq!(Sets::descendants(&fork, 100).unwrap().sizes, [3, 1, 1]);
    /// ```
    pub fn descendants(dag: &Arc<Dag>, max_pairs: usize) -> Result<Self> {
        if !dag.is_forest() {
            // Breadth first, one row shares most owners with the last, so they are in the cache.
            let nodes = &dag.levels.values;
            return Self::close(dag, nodes.clone(), nodes.chunks(1), max_pairs);
        }
        let mut parent = vec![NONE; dag.size()];
        let mut sizes = vec![1; dag.size()];
        for (above, below) in dag.edges().rev() {
            parent[below] = above as u32;
            sizes[above] += sizes[below];
        }
        let members: Vec<u32> = (0..dag.size() as u32).collect();
        Ok(Self {
            owners: Owners::Paths {
                dag: Arc::clone(dag),
                parent,
            },
            any_member: members.clone(),
            members,
            sizes,
            listed: listed::Listed::default(),
        })
    }

    /// Each node with its own items and its descendants'; `items[i]` is on `nodes[i]`.
    ///
    /// # Errors
    /// If an index is out of range, or the closure has more than `max_pairs` entries.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// // Item 0 is on both leaves, and counts once for the root.
    /// let sets = Sets::items(&fork, 2, &[0, 0, 1], &[1, 2, 2], 100).unwrap();
    /// assert_eq!(sets.sizes, [2, 1, 2]);
    /// ```
    pub fn items(
        dag: &Dag,
        item_count: usize,
        items: &[u32],
        nodes: &[u32],
        max_pairs: usize,
    ) -> Result<Self> {
        require(items.len() == nodes.len(), "annotations")?;
        require(
            all_below(items, item_count) && all_below(nodes, dag.size()),
            "annotation index",
        )?;
        let direct =
            Lists::from_pairs(item_count, items.iter().copied().zip(nodes.iter().copied()));
        let members = (0..item_count as u32).collect();
        Self::close(dag, members, direct.iter(), max_pairs)
    }

    /// Gives each member to the nodes that it is directly on, and to their ancestors.
    fn close<'a>(
        dag: &Dag,
        members: Vec<u32>,
        direct: impl Iterator<Item = &'a [u32]>,
        max_pairs: usize,
    ) -> Result<Self> {
        require(max_pairs < i32::MAX as usize, "limit on pairs")?;
        // The search runs on breadth-first ranks, where a node's ancestors lie close together.
        let (node_at, mut rank_of) = (&dag.levels.values, vec![0; dag.size()]);
        for (rank, &node) in (0..).zip(node_at) {
            rank_of[node as usize] = rank;
        }
        let edges = dag.children.pick(&rank_of).zip(dag.parents.pick(&rank_of));
        let edges: Vec<_> = edges.map(|(&child, &parent)| (child, parent)).collect();
        let parents = Lists::from_pairs(dag.size(), edges.into_iter());
        let mut last_member = vec![NONE; dag.size()];
        let mut sizes = vec![0; dag.size()];
        let (mut starts, mut values) = (vec![0], Vec::new());
        for (&member, nodes) in members.iter().zip(direct) {
            // The member's own row doubles as the queue of a search upwards.
            let mut reach = |rank: u32, values: &mut Vec<u32>| {
                if std::mem::replace(&mut last_member[rank as usize], member) != member {
                    sizes[rank as usize] += 1;
                    values.push(rank);
                }
            };
            let mut next = values.len();
            for &node in nodes {
                reach(rank_of[node as usize], &mut values);
            }
            while let Some(&rank) = values.get(next) {
                for &parent in parents.get(rank as usize) {
                    reach(parent, &mut values);
                }
                values[next] = node_at[rank as usize];
                next += 1;
            }
            if values.len() > max_pairs {
                return Err(Error::TooManyPairs);
            }
            starts.push(values.len() as u32);
        }
        let by_node =
            |by_rank: &[u32]| rank_of.iter().map(|&rank| by_rank[rank as usize]).collect();
        Ok(Self {
            owners: Owners::Closure(Lists { starts, values }),
            members,
            sizes: by_node(&sizes),
            any_member: by_node(&last_member),
            listed: listed::Listed::default(),
        })
    }

    /// The rows of owners, unless the sets are a forest's descendants.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// let two_parents = Arc::new(Dag::new(3, &[0, 1], &[2, 2]).unwrap());
    /// let sets = Sets::descendants(&two_parents, 100).unwrap();
    /// assert_eq!(sets.closure().unwrap().get(2), [2, 0, 1]);
    /// ```
    pub fn closure(&self) -> Option<&Lists> {
        match &self.owners {
            Owners::Paths { .. } => None,
            Owners::Closure(lists) => Some(lists),
        }
    }

    /// Folds `term(p)` over each set into `totals`, calling `term` once per member.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// let sets = Sets::descendants(&fork, 100).unwrap();
    /// let mut squares = [0; 3];
    /// sets.fold(&[1, 2, 3], &mut squares, 0, |x| x * x, |a, b| a + b);
    /// assert_eq!(squares, [14, 4, 9]);
    /// ```
    #[allow(clippy::inline_always)] // So that each vector width compiles its own copy.
    #[inline(always)]
    pub fn fold<P: Copy, T: Copy>(
        &self,
        p: &[P],
        totals: &mut [T],
        empty: T,
        term: impl Fn(P) -> T,
        merge: impl Fn(T, T) -> T,
    ) {
        match &self.owners {
            Owners::Paths { dag, .. } => {
                for (total, &value) in totals.iter_mut().zip(p) {
                    *total = term(value);
                }
                for (parent, child) in dag.edges().rev() {
                    totals[parent] = merge(totals[parent], totals[child]);
                }
            }
            Owners::Closure(lists) => {
                totals.fill(empty);
                for (owners, &member) in lists.iter().zip(&self.members) {
                    let term = term(p[member as usize]);
                    for &owner in owners {
                        totals[owner as usize] = merge(totals[owner as usize], term);
                    }
                }
            }
        }
    }

    /// Writes the p-value of each set of one member, and 1 for an empty set.
    pub(crate) fn lone_values(&self, p: &[f64], out: &mut [f64]) {
        for (value, &member) in out.iter_mut().zip(&self.any_member) {
            *value = p.get(member as usize).copied().unwrap_or(1.0);
        }
    }

    pub(crate) fn minima(&self, p: &[f64], minima: &mut [f64]) {
        self.fold(p, minima, 1.0, |value| value, smaller);
    }

    /// Calls `visit` on each owner in a row. It returns false if the owner's ancestors need
    /// no visit, which lets a forest stop early.
    #[inline]
    pub(crate) fn visit_owners(&self, row: usize, mut visit: impl FnMut(usize) -> bool) {
        match &self.owners {
            Owners::Paths { parent, .. } => {
                let mut node = row as u32;
                while node != NONE && visit(node as usize) {
                    node = parent[node as usize];
                }
            }
            Owners::Closure(lists) => {
                for &owner in lists.get(row) {
                    visit(owner as usize);
                }
            }
        }
    }
}
