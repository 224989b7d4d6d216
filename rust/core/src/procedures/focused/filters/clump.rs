//! The filter `Clump`.

use super::{Filter, Times};
use crate::error::all_below;
use crate::graph::dag::{Dag, smaller};

/// Of each block's selected nodes, keeps the first with the smallest p-value.
///
/// ```
/// use wfbh_core::procedures::focused::filters::{Clump, Filter};
/// use wfbh_core::graph::dag::Dag;
///
/// let (dag, p) = (Dag::new(3, &[], &[])?, [0.02, 0.01, 0.03]);
/// let (clump, mut buffer, mut kept) = (Clump { blocks: vec![0, 0, 2] }, [0.0; 3], [false; 3]);
/// clump.keep(&p, &p, clump.times(&dag, &p, &p, &mut buffer), 0.05, &mut kept);
/// assert_eq!(kept, [false, true, true]);
/// # Ok::<(), wfbh_core::error::Error>(())
/// ```
#[derive(Debug)]
pub struct Clump {
    /// Each node's block, numbered by one of its nodes.
    pub blocks: Vec<u32>,
}

const NO_LEADER: u32 = u32::MAX;

impl Filter for Clump {
    fn fits(&self, size: usize) -> bool {
        self.blocks.len() == size && all_below(&self.blocks, size)
    }

    fn is_nested(&self) -> bool {
        false
    }

    /// These are the blocks' times, since a block counts once whichever node leads it.
    fn times<'a>(&self, _: &Dag, _: &[f64], x: &'a [f64], entries: &'a mut [f64]) -> Times<'a> {
        entries.fill(f64::INFINITY);
        for (&block, &x) in self.blocks.iter().zip(x) {
            entries[block as usize] = smaller(entries[block as usize], x);
        }
        Times::From(entries)
    }

    fn keep(&self, p: &[f64], x: &[f64], _: Times, threshold: f64, kept: &mut [bool]) {
        let mut leaders = vec![NO_LEADER; x.len()];
        for (node, &block) in self.blocks.iter().enumerate() {
            let leader = &mut leaders[block as usize];
            if x[node] <= threshold && (*leader == NO_LEADER || p[node] < p[*leader as usize]) {
                *leader = node as u32;
            }
        }
        for (node, (mark, &block)) in (0..).zip(kept.iter_mut().zip(&self.blocks)) {
            *mark = leaders[block as usize] == node;
        }
    }
}
