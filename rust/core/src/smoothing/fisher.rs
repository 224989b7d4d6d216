//! Fisher's combination in lanes, with logarithms and tails that vectorise.

use crate::graph::sets::Sets;
use crate::lanes::{each, sized};
use crate::special::elementary::ln;
use crate::special::tails::gamma_upper_lanes;

vectorised! {
    pub fn combine<const N: usize>(sets: &Sets, p: &[[f64; N]], buffer: &mut Vec<f64>, out: &mut [[f64; N]]) {
        let add = |a: [f64; N], b: [f64; N]| each(|lane| a[lane] + b[lane]);
        let (nodes, parts) = (sets.by_size(), sets.parts());
        // Each node's own term, and then the sum of each set.
        let terms = sized::<_, N>(buffer, 2 * p.len());
        for (term, &p) in terms.as_flattened_mut().iter_mut().zip(p.as_flattened()) {
            *term = -ln(p);
        }
        let lone = nodes.partition_point(|&node| sets.sizes[node as usize] == 1);
        if let Some(parts) = parts {
            for place in lone..nodes.len() {
                let parts = parts.get(place).iter().map(|&part| terms[part as usize]);
                terms[p.len() + place] = parts.fold([0.0; N], add);
            }
        } else {
            let (own, sums) = terms.split_at_mut(p.len());
            sets.fold(own, out, [0.0; N], |term| term, add);
            for (sum, &node) in sums.iter_mut().zip(nodes).skip(lone) {
                *sum = out[node as usize];
            }
        }
        out.copy_from_slice(p);
        for (&node, &sum) in nodes.iter().zip(&terms[p.len()..]).skip(lone) {
            out[node as usize] = gamma_upper_lanes(sets.sizes[node as usize], sum);
        }
    }
}
