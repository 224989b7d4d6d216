//! The graph, indexed once into flat arrays.

use std::cell::Cell;

use crate::error::{Error, Result, all_below, require};
use crate::graph::indices::Indices;
use crate::graph::lists::{Lists, span};

const NODES_AT_ONCE: usize = 512;

/// A directed acyclic graph whose edges are sorted by (depth of child, parent, child).
///
/// That order is topological, so a pass over the graph is one flat loop without branches, and
/// each run of edges with one parent and one depth is a sibling group.
#[derive(Debug)]
pub struct Dag {
    /// 1 for a root, else 1 + the greatest depth of a parent.
    pub depth: Vec<u32>,
    pub parents: Indices,
    pub children: Indices,
    pub parent_counts: Vec<u32>,
    /// Where each sibling group starts among the edges; the last entry is the edge count.
    pub group_starts: Vec<u32>,
    /// The nodes at depth 1, at depth 2, and so on; breadth first, so relatives lie together.
    pub levels: Lists,
    level_edge_starts: Vec<u32>,
}

impl Dag {
    /// Indexes the edges; repeated ones count once.
    ///
    /// # Errors
    /// If an index is out of range, or the edges contain a cycle.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// let chain = Dag::new(3, &[0, 1], &[1, 2]).unwrap();
    /// assert_eq!(chain.depth, [1, 2, 3]);
    /// assert!(Dag::new(2, &[0, 1], &[1, 0]).is_err());
    /// ```
    pub fn new(size: usize, parents: &[u32], children: &[u32]) -> Result<Self> {
        require(size.max(parents.len()) < i32::MAX as usize, "graph size")?;
        require(parents.len() == children.len(), "edge arrays")?;
        require(
            all_below(parents, size) && all_below(children, size),
            "node index",
        )?;

        let (parents, children) = distinct_edges(size, parents, children);
        let mut parent_counts = vec![0; size];
        for &child in &children.values {
            parent_counts[child as usize] += 1;
        }
        let levels = levels(&children, &parent_counts)?;
        let (level_count, mut depth) = (levels.count(), vec![0; size]);
        for (number, nodes) in (1..).zip(levels.iter()) {
            for &node in nodes {
                depth[node as usize] = number;
            }
        }

        let edge_levels: Vec<u32> = children
            .values
            .iter()
            .map(|&c| depth[c as usize] - 1)
            .collect();
        let by_level = |ends: &[u32]| {
            Lists::from_pairs(
                level_count,
                edge_levels.iter().copied().zip(ends.iter().copied()),
            )
        };
        let (parents, children) = (by_level(&parents), by_level(&children.values));
        Ok(Self {
            depth,
            group_starts: run_starts(&parents),
            parents: Indices::new(parents.values),
            children: Indices::new(children.values),
            parent_counts,
            levels,
            level_edge_starts: children.starts,
        })
    }

    /// The number of nodes.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// assert_eq!(Dag::new(3, &[0], &[1]).unwrap().size(), 3);
    /// ```
    pub fn size(&self) -> usize {
        self.depth.len()
    }

    /// Whether no node has two parents.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// assert!(Dag::new(3, &[0, 0], &[1, 2]).unwrap().is_forest());
    /// assert!(!Dag::new(3, &[0, 1], &[2, 2]).unwrap().is_forest());
    /// ```
    pub fn is_forest(&self) -> bool {
        self.parent_counts.iter().all(|&count| count <= 1)
    }

    /// The `(parent, child)` pairs from the top down; reverse them to go up.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// let chain = Dag::new(3, &[1, 0], &[2, 1]).unwrap();
    /// assert!(chain.edges().eq([(0, 1), (1, 2)]));
    /// ```
    #[inline]
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + Clone {
        pairs(&self.parents, &self.children)
    }

    /// The edges whose child is in `levels.get(level)`.
    #[inline]
    pub(crate) fn edges_into(&self, level: usize) -> impl Iterator<Item = (usize, usize)> {
        let edges = span(&self.level_edge_starts, level);
        pairs(&self.parents[edges.clone()], &self.children[edges])
    }

    /// Each sibling group's parent and members, from the top down.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// assert!(fork.groups().eq([(0, &[1, 2][..])]));
    /// ```
    pub fn groups(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.group_starts.windows(2).map(move |ends| {
            let edges = ends[0] as usize..ends[1] as usize;
            (self.parents[edges.start] as usize, &self.children[edges])
        })
    }

    /// The nodes without a child, in rising order.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// assert_eq!(fork.leaves(), [1, 2]);
    /// ```
    pub fn leaves(&self) -> Vec<u32> {
        let mut is_leaf = vec![true; self.size()];
        for &parent in self.parents.iter() {
            is_leaf[parent as usize] = false;
        }
        (0..self.size() as u32)
            .filter(|&node| is_leaf[node as usize])
            .collect()
    }

    /// Replaces each value by the maximum over its node and the node's ancestors.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// let mut values = [0.2, 0.1, 0.3];
    /// fork.max_above(&mut values);
    /// assert_eq!(values, [0.2, 0.2, 0.3]);
    /// ```
    pub fn max_above(&self, values: &mut [f64]) {
        let cells = Cell::from_mut(values).as_slice_of_cells();
        for (parent, child) in self.parents.pick(cells).zip(self.children.pick(cells)) {
            child.set(larger(child.get(), parent.get()));
        }
    }

    /// Writes the minimum over each node's descendants: infinity at a leaf.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// let mut minima = [0.0; 3];
    /// fork.min_below(&[0.01, 0.1, 0.3], &mut minima);
    /// assert_eq!(minima, [0.1, f64::INFINITY, f64::INFINITY]);
    /// ```
    pub fn min_below(&self, values: &[f64], minima: &mut [f64]) {
        minima.fill(f64::INFINITY);
        for (parent, child) in self.edges().rev() {
            minima[parent] = smaller(minima[parent], smaller(minima[child], values[child]));
        }
    }
}

// No NaN reaches the core, and these compile to one instruction where `f64::max` takes several.
#[inline]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn pairs<'a>(
    parents: &'a [u32],
    children: &'a [u32],
) -> impl DoubleEndedIterator<Item = (usize, usize)> + Clone {
    parents
        .iter()
        .zip(children)
        .map(|(&parent, &child)| (parent as usize, child as usize))
}

/// Each node's sorted, distinct children, and the parent of each entry in those lists.
fn distinct_edges(size: usize, parents: &[u32], children: &[u32]) -> (Vec<u32>, Lists) {
    let mut lists = Lists::from_pairs(size, parents.iter().copied().zip(children.iter().copied()));
    let mut owners = Vec::with_capacity(parents.len());
    for parent in 0..size {
        let entries = span(&lists.starts, parent);
        lists.values[entries.clone()].sort_unstable();
        lists.starts[parent] = owners.len() as u32;
        let mut previous = u32::MAX;
        for entry in entries {
            let child = lists.values[entry];
            if child != previous {
                lists.values[owners.len()] = child;
                owners.push(parent as u32);
            }
            previous = child;
        }
    }
    lists.starts[size] = owners.len() as u32;
    lists.values.truncate(owners.len());
    (owners, lists)
}

/// Kahn's algorithm. The queue runs level by level, so a node's last parent is its deepest.
fn levels(children: &Lists, parent_counts: &[u32]) -> Result<Lists> {
    let size = parent_counts.len();
    let mut waiting = parent_counts.to_vec();
    let mut queue = Vec::with_capacity(size);
    queue.extend((0..size as u32).filter(|&node| waiting[node as usize] == 0));
    let (mut starts, mut done, mut spans) = (vec![0], 0, Vec::new());
    while done < queue.len() {
        let level_end = queue.len();
        // Each loop's reads do not depend on each other, so their cache misses overlap.
        for first in (done..level_end).step_by(NODES_AT_ONCE) {
            let nodes = &queue[first..level_end.min(first + NODES_AT_ONCE)];
            spans.clear();
            spans.extend(
                nodes
                    .iter()
                    .map(|&node| span(&children.starts, node as usize)),
            );
            let start = queue.len();
            queue.extend(spans.iter().cloned().flatten().map(|entry| entry as u32));
            for entry in &mut queue[start..] {
                *entry = children.values[*entry as usize];
            }
            let mut end = start;
            for position in start..queue.len() {
                let child = queue[position];
                waiting[child as usize] -= 1;
                queue[end] = child;
                end += usize::from(waiting[child as usize] == 0);
            }
            queue.truncate(end);
        }
        done = level_end;
        starts.push(done as u32);
    }
    if done == size {
        Ok(Lists {
            starts,
            values: queue,
        })
    } else {
        Err(Error::Cycle)
    }
}

/// The starts of the runs of equal values inside each list, then the total length.
fn run_starts(lists: &Lists) -> Vec<u32> {
    let mut starts = vec![0];
    let mut end = 0;
    for run in lists.iter().flat_map(|list| list.chunk_by(|a, b| a == b)) {
        end += run.len() as u32;
        starts.push(end);
    }
    starts
}
