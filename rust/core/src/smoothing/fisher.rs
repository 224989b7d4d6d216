//! Fisher's combination in lanes, with logarithms and tails that vectorise.

use super::set_sums;
use crate::graph::sets::Sets;
use crate::lanes::each;
use crate::special::elementary::ln;
use crate::special::tails::gamma_upper_lanes;

/// So many tails of one shape are worked out at a time, since each is a long chain of steps.
const RUN: usize = 32;

vectorised! {
    pub fn combine<const N: usize>(sets: &Sets, p: &[[f64; N]], buffer: &mut Vec<f64>, out: &mut [[f64; N]]) {
        let terms = set_sums::terms::<N>(sets, buffer);
        for (term, &p) in terms.as_flattened_mut().iter_mut().zip(p.as_flattened()) {
            *term = -ln(p);
        }
        let (mut nodes, mut sums) = set_sums::add_up(sets, terms, out);
        out.copy_from_slice(p);
        while let Some(&first) = nodes.first() {
            let shape = sets.sizes[first as usize];
            let has_run = nodes.get(RUN / N - 1).is_some_and(|&last| sets.sizes[last as usize] == shape);
            let count = if has_run { RUN / N } else { 1 };
            if has_run {
                let run = &sums.as_flattened()[..RUN];
                let tails = gamma_upper_lanes::<RUN>(shape, each(|slot| run[slot]));
                for (&node, &tails) in nodes.iter().zip(tails.as_chunks().0) {
                    out[node as usize] = tails;
                }
            } else {
                out[first as usize] = gamma_upper_lanes(shape, sums[0]);
            }
            (nodes, sums) = (&nodes[count..], &sums[count..]);
        }
    }
}
