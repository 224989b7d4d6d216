//! Choosing non-null leaves by whole subtrees.
//!
//! Each node draws a key. Leaves are taken in the order of the least key of a cluster above them,
//! then of their parents' least key, then of their own. So the last cluster is cut between families.

use crate::graph::indices::Indices;
use crate::lanes::{each, map, sized};

use super::stream::bits_of;

const KEY_BITS: u32 = 21;
const LAST_KEY: u32 = (1 << KEY_BITS) - 1;

/// Buffers that one thread reuses from draw to draw.
#[derive(Default)]
pub struct Scratch {
    keys: [Vec<u32>; 3],
    order: Vec<(u64, u32)>,
}

/// The nodes that can be drawn as a whole, in a graph whose edges run from the bottom up.
pub struct Clusters<'a> {
    pub is_cluster: &'a [bool],
    pub leaves: &'a [u32],
    pub parents: &'a Indices,
    pub children: &'a Indices,
}

impl Clusters<'_> {
    /// Marks `count` leaves in each lane, from a uniform per node.
    pub fn mark<const N: usize>(
        &self,
        count: usize,
        uniforms: &[[f64; N]],
        scratch: &mut Scratch,
        marks: &mut [[bool; N]],
    ) {
        let [own, cluster, family] = &mut scratch.keys;
        let [own, cluster, family] = [own, cluster, family].map(|keys| sized(keys, marks.len()));
        for (node, &uniform) in uniforms.iter().enumerate() {
            own[node] = map(uniform, |u| (bits_of(u) >> (52 - KEY_BITS)) as u32);
            family[node] = [LAST_KEY; N];
            cluster[node] = if self.is_cluster[node] {
                own[node]
            } else {
                [LAST_KEY; N]
            };
        }
        for (&parent, &child) in self.parents.iter().zip(self.children.iter()).rev() {
            let (parent, child) = (parent as usize, child as usize);
            cluster[child] = each(|lane| cluster[child][lane].min(cluster[parent][lane]));
            family[child] = each(|lane| family[child][lane].min(own[parent][lane]));
        }
        for lane in 0..N {
            let rank = |leaf: usize| {
                let keys = [cluster[leaf][lane], family[leaf][lane], own[leaf][lane]];
                keys.iter()
                    .fold(0, |rank, &key| rank << KEY_BITS | u64::from(key))
            };
            let order = &mut scratch.order;
            order.clear();
            order.extend(self.leaves.iter().map(|&leaf| (rank(leaf as usize), leaf)));
            if count < order.len() {
                order.select_nth_unstable(count);
            }
            for &(_, leaf) in &order[..count] {
                marks[leaf as usize][lane] = true;
            }
        }
    }
}
