//! The sum over each node's descendants, in lanes.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always)]

use crate::graph::sets::Sets;
use crate::lanes::{each, sized};

/// Makes now the lists that `add_up` would make on first use.
pub fn prepare(sets: &Sets) {
    _ = (sets.by_size(), sets.parts());
}

/// Room for each node's own term, and then for the sum of each set.
#[inline(always)]
pub fn terms<'a, const N: usize>(sets: &Sets, buffer: &'a mut Vec<f64>) -> &'a mut [[f64; N]] {
    sized(buffer, 2 * sets.sizes.len())
}

/// The nodes with a descendant, from the smallest set to the largest, and the sum of the `terms`
/// over each. `spare` has an entry per node, and is overwritten.
#[inline(always)]
pub fn add_up<'a, const N: usize>(
    sets: &'a Sets,
    terms: &'a mut [[f64; N]],
    spare: &mut [[f64; N]],
) -> (&'a [u32], &'a [[f64; N]]) {
    let add = |a: [f64; N], b: [f64; N]| each(|lane| a[lane] + b[lane]);
    let (nodes, size) = (sets.by_size(), spare.len());
    let lone = nodes.partition_point(|&node| sets.sizes[node as usize] == 1);
    if let Some(parts) = sets.parts() {
        for place in lone..size {
            let parts = parts.get(place).iter().map(|&part| terms[part as usize]);
            terms[size + place] = parts.fold([0.0; N], add);
        }
    } else {
        let (own, sums) = terms.split_at_mut(size);
        sets.fold(own, spare, [0.0; N], |term| term, add);
        for (sum, &node) in sums.iter_mut().zip(nodes).skip(lone) {
            *sum = spare[node as usize];
        }
    }
    (&nodes[lone..], &terms[size + lone..])
}
