//! Simes's combination in lanes, set by set, ranking only the p-values that can give the minimum.

mod bins;
mod narrow;
mod pairs;

use bins::by_bins;
use narrow::{RUN, key_of, narrow};
use pairs::{BLOCK, by_blocks, by_pairs};

use crate::graph::lists::Lists;
use crate::graph::sets::Sets;
use crate::lanes::sized;

/// Smaller sets are ranked whole.
const NARROWED_FROM: usize = 17;
/// Narrowing mostly fails where there is no signal, or a strong correlation. It is then tried only
/// on one set in so many.
const PATIENCE: usize = 8;
/// Fewer values are ranked one at a time.
const BLOCKS_FROM: usize = 7;
/// Fewer values are ranked without bins.
const BINNED_FROM: usize = 41;

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Scratch {
    keys: Vec<u16>,
    set_keys: Vec<u16>,
    contenders: Vec<u32>,
    values: Vec<f64>,
    bins: bins::Scratch,
}

vectorised! {
    pub fn combine<const N: usize>(sets: &Sets, members: &Lists, p: &[[f64; N]], scratch: &mut Scratch, out: &mut [[f64; N]]) {
        let keys = sized::<_, N>(&mut scratch.keys, p.len().next_power_of_two());
        for (key, &p) in keys.as_flattened_mut().iter_mut().zip(p.as_flattened()) {
            *key = key_of(p);
        }
        let set_keys = sized(&mut scratch.set_keys, p.len() + 2 * RUN);
        let values = sized(&mut scratch.values, p.len() + BLOCK);
        scratch.contenders.resize(p.len(), 0);
        out.copy_from_slice(p);
        let (nodes, mut failures) = (sets.by_size(), 0);
        let lone = nodes.partition_point(|&node| sets.sizes[node as usize] == 1);
        for (place, &node) in nodes.iter().enumerate().skip(lone) {
            let mut members = members.get(place);
            let size = members.len() as f64;
            if members.len() >= NARROWED_FROM && (failures < PATIENCE || place % PATIENCE == 0) {
                let all = members.len();
                members = narrow(members, keys, set_keys, &mut scratch.contenders);
                failures = if members.len() < all { failures / 2 } else { PATIENCE.min(failures + 2) };
            }
            let count = members.len();
            for (value, &member) in values.iter_mut().zip(members) {
                *value = p[member as usize];
            }
            out[node as usize] = if count < BLOCKS_FROM {
                by_pairs(&values[..count], size)
            } else if count < BINNED_FROM {
                values[count..][..BLOCK / N].fill([f64::INFINITY; N]);
                by_blocks(values, count, size, &[])
            } else {
                by_bins(&values[..count], size, &mut scratch.bins)
            };
        }
    }
}
