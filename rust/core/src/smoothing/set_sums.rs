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

/// Writes `finish(node, sum)` for each node, from the nodes' own `terms`.
#[inline(always)]
pub fn add_up<const N: usize>(
    sets: &Sets,
    terms: &mut [[f64; N]],
    out: &mut [[f64; N]],
    finish: impl Fn(usize, [f64; N]) -> [f64; N],
) {
    let add = |a: [f64; N], b: [f64; N]| each(|lane| a[lane] + b[lane]);
    let (nodes, size) = (sets.by_size(), out.len());
    if let Some(parts) = sets.parts() {
        for (place, (&node, parts)) in nodes.iter().zip(parts.iter()).enumerate() {
            let sum = parts
                .iter()
                .map(|&part| terms[part as usize])
                .fold([0.0; N], add);
            terms[size + place] = sum;
            out[node as usize] = finish(node as usize, sum);
        }
    } else {
        sets.fold(&terms[..size], out, [0.0; N], |term| term, add);
        for (node, sum) in out.iter_mut().enumerate() {
            *sum = finish(node, *sum);
        }
    }
}
