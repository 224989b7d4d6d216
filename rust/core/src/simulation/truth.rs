//! Drawing which nodes are non-null: some leaves, and all their ancestors.

use std::cell::Cell;
use std::hint::select_unpredictable;

use crate::graph::dag::Dag;
use crate::graph::indices::Indices;
use crate::lanes::each;

/// A graph, arranged for marking ancestors.
#[derive(Debug)]
pub struct Truth {
    leaves: Vec<u32>,
    inner_nodes: Vec<u32>,
    /// The ends of the edges, from the bottom up.
    parents: Indices,
    children: Indices,
}

impl Truth {
    pub fn new(dag: &Dag) -> Self {
        let leaves = dag.leaves();
        let mut leaves_left = leaves.iter().copied().peekable();
        let is_inner = |node: &u32| leaves_left.next_if_eq(node).is_none();
        let (parents, children) = dag
            .edges()
            .rev()
            .map(|(parent, child)| (parent as u32, child as u32))
            .unzip();
        Self {
            inner_nodes: (0..dag.size() as u32).filter(is_inner).collect(),
            leaves,
            parents: Indices::new(parents),
            children: Indices::new(children),
        }
    }

    pub fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    /// Marks the non-nulls, picking a leaf per uniform by Floyd's sampling. The picks are
    /// written to `positions`, as positions in the flattened marks.
    pub fn draw<const N: usize>(
        &self,
        uniforms: &[[f64; N]],
        nonnull: &mut [[bool; N]],
        positions: &mut [u32],
    ) {
        let (leaves, first) = (&self.leaves[..], self.leaves.len() - uniforms.len());
        let picks = &mut positions[..uniforms.len() * N];
        pick_up_to::<N>(first as u32, uniforms.as_flattened(), picks);
        nonnull.as_flattened_mut().fill(false);
        for (picks, &last) in picks
            .as_chunks_mut::<N>()
            .0
            .iter_mut()
            .zip(&leaves[first..])
        {
            for (lane, pick) in picks.iter_mut().enumerate() {
                // No address depends on a mark, so one step need not wait for the last.
                let leaf = leaves[*pick as usize];
                let taken = nonnull[leaf as usize][lane];
                nonnull[last as usize][lane] = taken;
                nonnull[leaf as usize][lane] = true;
                *pick = select_unpredictable(taken, last, leaf) * N as u32 + lane as u32;
            }
        }
        let marks = Cell::from_mut(&mut *nonnull).as_slice_of_cells();
        for (parent, child) in self.parents.pick(marks).zip(self.children.pick(marks)) {
            let (above, below) = (parent.get(), child.get());
            parent.set(each(|lane| above[lane] | below[lane]));
        }
    }

    /// The positions of all the non-nulls, after a `draw` of so many leaves.
    pub fn list<'a, const N: usize>(
        &self,
        leaves: usize,
        nonnull: &[[bool; N]],
        positions: &'a mut [u32],
    ) -> &'a [u32] {
        let mut count = leaves * N;
        for &node in &self.inner_nodes {
            for (lane, &marked) in nonnull[node as usize].iter().enumerate() {
                positions[count] = node * N as u32 + lane as u32;
                count += usize::from(marked);
            }
        }
        &positions[..count]
    }
}

vectorised! {
    /// A lane's pick `i` is uniform on `0..=first + i`, from the top 32 bits of its uniform.
    fn pick_up_to<const N: usize>(first: u32, uniforms: &[f64], picks: &mut [u32]) {
        for (position, (pick, uniform)) in (0..).zip(picks.iter_mut().zip(uniforms)) {
            let bits = ((uniform + (1.0 - f64::EPSILON / 2.0)).to_bits() >> 20) as u32;
            *pick = ((u64::from(bits) * u64::from(first + 1 + position / N as u32)) >> 32) as u32;
        }
    }
}
