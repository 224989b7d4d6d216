//! Drawing which nodes are non-null.

use std::cell::Cell;
use std::hint::select_unpredictable;

use super::clusters::{self, Clusters};
use super::design::Choice;
use super::stream::bits_of;
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::graph::indices::Indices;
use crate::lanes::each;

/// A choice of non-nulls, with its graph arranged for marking ancestors.
#[derive(Debug)]
pub struct Truth {
    choice: Choice,
    pub leaves: Vec<u32>,
    /// The nodes whose positions `draw` does not list on its way.
    unlisted: Vec<u32>,
    /// The ends of the edges, from the bottom up.
    parents: Indices,
    children: Indices,
}

/// Buffers that one thread reuses from draw to draw.
#[derive(Default)]
pub struct Scratch {
    /// Of the non-nulls, in the flattened marks.
    positions: Vec<u32>,
    listed: usize,
    clusters: clusters::Scratch,
}

impl Truth {
    pub fn new(dag: &Dag, choice: Choice) -> Result<Self> {
        let leaves = dag.leaves();
        let fits = match &choice {
            Choice::Scattered(count) => *count <= leaves.len(),
            Choice::Clustered(count, marks) => *count <= leaves.len() && marks.len() == dag.size(),
            Choice::Given(marks) => marks.len() == dag.size(),
        };
        require(fits, "truth")?;
        let mut unlisted: Vec<u32> = (0..dag.size() as u32).collect();
        if let Choice::Scattered(_) = choice {
            let mut leaves_left = leaves.iter().copied().peekable();
            unlisted.retain(|node| leaves_left.next_if_eq(node).is_none());
        }
        let (parents, children) = dag
            .edges()
            .rev()
            .map(|(parent, child)| (parent as u32, child as u32))
            .unzip();
        Ok(Self {
            choice,
            leaves,
            unlisted,
            parents: Indices::new(parents),
            children: Indices::new(children),
        })
    }

    /// How many uniforms a draw takes.
    pub fn uniform_count(&self) -> usize {
        match &self.choice {
            Choice::Scattered(count) => *count,
            Choice::Clustered(_, marks) => marks.len(),
            Choice::Given(_) => 0,
        }
    }

    /// Marks the non-nulls.
    pub fn draw<const N: usize>(
        &self,
        uniforms: &[[f64; N]],
        scratch: &mut Scratch,
        nonnull: &mut [[bool; N]],
    ) {
        scratch.positions.resize(nonnull.len() * N, 0);
        scratch.listed = 0;
        nonnull.as_flattened_mut().fill(false);
        match &self.choice {
            Choice::Scattered(count) => {
                scratch.listed = count * N;
                self.scatter(uniforms, nonnull, &mut scratch.positions[..count * N]);
            }
            Choice::Clustered(count, is_cluster) => {
                let clusters = Clusters {
                    is_cluster,
                    leaves: &self.leaves,
                    parents: &self.parents,
                    children: &self.children,
                };
                clusters.mark(*count, uniforms, &mut scratch.clusters, nonnull);
            }
            Choice::Given(marks) => {
                for (lanes, &mark) in nonnull.iter_mut().zip(marks) {
                    *lanes = [mark; N];
                }
                return;
            }
        }
        let marks = Cell::from_mut(&mut *nonnull).as_slice_of_cells();
        for (parent, child) in self.parents.pick(marks).zip(self.children.pick(marks)) {
            let (above, below) = (parent.get(), child.get());
            parent.set(each(|lane| above[lane] | below[lane]));
        }
    }

    /// Picks a leaf per uniform by Floyd's sampling, and writes its position to `picks`.
    fn scatter<const N: usize>(
        &self,
        uniforms: &[[f64; N]],
        nonnull: &mut [[bool; N]],
        picks: &mut [u32],
    ) {
        let (leaves, first) = (&self.leaves[..], self.leaves.len() - uniforms.len());
        pick_up_to::<N>(first as u32, uniforms.as_flattened(), picks);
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
    }

    /// The positions of all the non-nulls of the last `draw`, in the flattened marks.
    pub fn list<'a, const N: usize>(
        &self,
        nonnull: &[[bool; N]],
        scratch: &'a mut Scratch,
    ) -> &'a [u32] {
        let (positions, mut count) = (&mut scratch.positions[..], scratch.listed);
        for &node in &self.unlisted {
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
        for (position, (pick, &uniform)) in (0..).zip(picks.iter_mut().zip(uniforms)) {
            let bits = (bits_of(uniform) >> 20) as u32;
            *pick = ((u64::from(bits) * u64::from(first + 1 + position / N as u32)) >> 32) as u32;
        }
    }
}
