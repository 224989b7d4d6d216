//! The built-in filters. Each says when a node starts to count, so none is run per threshold.

use std::cell::Cell;

use crate::error::all_below;
use crate::graph::dag::{Dag, smaller};
use crate::lanes::each;
use crate::procedures::threshold::{Cutoffs, mark_at_most};

/// Which of the selected nodes are discoveries.
#[derive(Debug)]
pub enum Filter {
    None,
    /// Those whose ancestors are all selected.
    Dag,
    /// Those with no selected descendant.
    Outer,
    /// Those whose p-value is at most their limit.
    Screen(Vec<f64>),
    /// The smallest p-value of each block; this holds each node's block.
    Clump(Vec<u32>),
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    times: Vec<f64>,
    sorted: [Vec<f64>; 2],
    leaders: Vec<u32>,
}

const NO_LEADER: u32 = u32::MAX;

impl Filter {
    pub fn fits(&self, size: usize) -> bool {
        match self {
            Self::None | Self::Dag | Self::Outer => true,
            Self::Screen(limits) => limits.len() == size,
            Self::Clump(blocks) => blocks.len() == size && all_below(blocks, size),
        }
    }

    /// Marks the discoveries, and returns a cutoff: the nodes with `x` at most that are selected.
    pub fn search(
        &self,
        dag: &Dag,
        cutoffs: &Cutoffs,
        (p, x): (&[f64], &[f64]),
        scratch: &mut Scratch,
        rejected: &mut [bool],
    ) -> f64 {
        let Scratch {
            times,
            sorted,
            leaders,
        } = scratch;
        times.resize(x.len(), 0.0);
        let entries = match self {
            Self::None => x,
            Self::Dag => {
                times.copy_from_slice(x);
                dag.max_above(times);
                times
            }
            Self::Screen(limits) => {
                for (node, time) in times.iter_mut().enumerate() {
                    *time = if p[node] <= limits[node] {
                        x[node]
                    } else {
                        f64::INFINITY
                    };
                }
                times
            }
            Self::Outer => {
                dag.min_below(x, times);
                let cutoff = cutoffs.sweep(x, times, sorted);
                for (node, mark) in rejected.iter_mut().enumerate() {
                    *mark = x[node] <= cutoff && cutoff < times[node];
                }
                return cutoff;
            }
            Self::Clump(blocks) => {
                times.fill(f64::INFINITY);
                for (&block, &x) in blocks.iter().zip(x) {
                    times[block as usize] = smaller(times[block as usize], x);
                }
                let cutoff = cutoffs.step_up(times, &mut sorted[0]);
                mark_at_most(x, cutoff, rejected);
                keep_leaders(blocks, p, leaders, rejected);
                return cutoff;
            }
        };
        let cutoff = cutoffs.step_up(entries, &mut sorted[0]);
        mark_at_most(entries, cutoff, rejected);
        cutoff
    }
}

vectorised! {
    /// Replaces each value by the maximum over its node and the node's ancestors.
    pub fn max_above<const N: usize>(dag: &Dag, values: &mut [[f64; N]]) {
        let cells = Cell::from_mut(values).as_slice_of_cells();
        for (parent, child) in dag.parents.pick(cells).zip(dag.children.pick(cells)) {
            let (above, own) = (parent.get(), child.get());
            // `larger` would become a masked store, which is slow.
            child.set(each(|lane| own[lane].max(above[lane])));
        }
    }
}

/// Of each block's marked nodes, keeps the first with the smallest p-value.
fn keep_leaders(blocks: &[u32], p: &[f64], leaders: &mut Vec<u32>, marks: &mut [bool]) {
    leaders.clear();
    leaders.resize(blocks.len(), NO_LEADER);
    for (node, &block) in blocks.iter().enumerate() {
        let leader = &mut leaders[block as usize];
        if marks[node] && (*leader == NO_LEADER || p[node] < p[*leader as usize]) {
            *leader = node as u32;
        }
    }
    for (node, (mark, &block)) in (0..).zip(marks.iter_mut().zip(blocks)) {
        *mark = leaders[block as usize] == node;
    }
}
