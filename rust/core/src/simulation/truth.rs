//! Drawing which nodes are non-null: some leaves, and all their ancestors.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use crate::graph::dag::Dag;

#[derive(Clone, Copy, Debug)]
struct Leaf {
    node: u32,
    /// One of its parents, or itself if it has none.
    parent: u32,
}

/// A graph, arranged so that a leaf which is not drawn costs nothing unless it has two parents.
#[derive(Debug)]
pub struct Truth {
    leaves: Vec<Leaf>,
    /// The `(parent, child)` edges that no `Leaf` holds, from the bottom up.
    other_edges: Vec<(u32, u32)>,
    inner_nodes: Vec<u32>,
}

impl Truth {
    pub fn new(dag: &Dag) -> Self {
        let mut leaf_parents = vec![None; dag.size()];
        for leaf in dag.leaves() {
            leaf_parents[leaf as usize] = Some(leaf);
        }
        let mut other_edges = Vec::new();
        for (parent, child) in dag.edges() {
            match &mut leaf_parents[child] {
                Some(held) if *held as usize == child => *held = parent as u32,
                _ => other_edges.push((parent as u32, child as u32)),
            }
        }
        // By child, since successive updates of one parent would wait for each other.
        other_edges.sort_unstable_by_key(|&(_, child)| (Reverse(dag.depth[child as usize]), child));
        let (mut leaves, mut inner_nodes) = (Vec::new(), Vec::new());
        for (node, parent) in (0..).zip(leaf_parents) {
            match parent {
                Some(parent) => leaves.push(Leaf { node, parent }),
                None => inner_nodes.push(node),
            }
        }
        Self {
            leaves,
            other_edges,
            inner_nodes,
        }
    }

    pub fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    /// Marks and lists the non-nulls, picking a leaf per uniform by Floyd's sampling.
    #[inline]
    pub fn draw<'a>(
        &self,
        uniforms: &[f64],
        nonnull: &mut [bool],
        nodes: &'a mut [u32],
    ) -> &'a [u32] {
        let mut count = uniforms.len();
        let (leaves, first) = (&self.leaves[..], self.leaves.len() - count);
        pick_up_to(first as u32, uniforms, &mut nodes[..count]);
        nonnull.fill(false);
        for (pick, last) in nodes.iter_mut().zip(&leaves[first..]) {
            let leaf = &leaves[*pick as usize];
            let leaf = select_unpredictable(nonnull[leaf.node as usize], last, leaf);
            nonnull[leaf.node as usize] = true;
            nonnull[leaf.parent as usize] = true;
            *pick = leaf.node;
        }
        for &(parent, child) in &self.other_edges {
            nonnull[parent as usize] |= nonnull[child as usize];
        }
        for &node in &self.inner_nodes {
            nodes[count] = node;
            count += usize::from(nonnull[node as usize]);
        }
        &nodes[..count]
    }
}

vectorised! {
    /// Pick `i` is uniform on `0..=first + i`, from the top 32 bits of its uniform.
    fn pick_up_to(first: u32, uniforms: &[f64], picks: &mut [u32]) {
        for (step, (pick, uniform)) in picks.iter_mut().zip(uniforms).enumerate() {
            let bits = ((uniform + (1.0 - f64::EPSILON / 2.0)).to_bits() >> 20) as u32;
            *pick = ((u64::from(bits) * u64::from(first + 1 + step as u32)) >> 32) as u32;
        }
    }
}
