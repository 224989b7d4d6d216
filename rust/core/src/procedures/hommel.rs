//! Hommel (1988), in the time of a sort (Goeman, Meijer, Krebs and Solari 2019).

use super::adjusted::tidy;
use super::ordering::SmallValues;
use super::threshold::SLACK;
use super::{Rule, Workspace};
use crate::graph::dag::{Dag, smaller};

pub struct Hommel {
    alpha: f64,
}

impl Hommel {
    pub(crate) fn new(alpha: f64) -> Self {
        Self { alpha }
    }
}

#[derive(Default)]
struct Scratch {
    small: SmallValues,
    sorted: Vec<(usize, f64)>,
    hull: Vec<(f64, f64)>,
    simes: Vec<f64>,
}

impl Rule for Hommel {
    fn decide(&self, _: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let (alpha, Scratch { small, .. }) = (self.alpha * SLACK, space.get());
        // A p-value with `above` larger ones makes Simes' test reject the k largest as soon as
        // it is among them and k (alpha - p) >= alpha above.
        let mut first_rejected = (p.len() + 1) as f64;
        for (rank, (_, value)) in small.ascending(p, alpha).enumerate() {
            let above = (p.len() - 1 - rank) as f64;
            let size = (above + 1.0).max(alpha * above / (alpha - value));
            first_rejected = smaller(first_rejected, size);
        }
        let most_nulls = first_rejected.ceil() - 1.0;
        for (rejected, value) in rejected.iter_mut().zip(p) {
            *rejected = most_nulls * value <= alpha;
        }
    }

    fn adjust(&self, _: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        let Scratch {
            small,
            sorted,
            hull,
            simes,
        } = space.get();
        sorted.clear();
        sorted.extend(small.ascending(p, 1.0));
        simes_of_largest(sorted, hull, simes);
        // The least of max(simes[k + 1], k p) lies where the two cross, which moves one way.
        let mut size = p.len();
        for &(node, value) in sorted.iter() {
            while size > 1 && (size - 1) as f64 * value >= simes[size] {
                size -= 1;
            }
            adjusted[node] = smaller(size as f64 * value, simes[size]);
        }
        tidy(adjusted, self.alpha);
    }
}

/// Entry k is k times the least slope from (m - k, 0) to a point (rank, p) on its right. That line
/// touches the points' lower convex hull, ever further left as k grows.
fn simes_of_largest(sorted: &[(usize, f64)], hull: &mut Vec<(f64, f64)>, simes: &mut Vec<f64>) {
    let slope = |from: (f64, f64), to: (f64, f64)| (to.1 - from.1) / (to.0 - from.0);
    hull.clear();
    for (rank, &(_, value)) in (1_u32..).zip(sorted) {
        let point = (f64::from(rank), value);
        while matches!(hull[..], [.., a, b] if slope(a, b) >= slope(b, point)) {
            hull.pop();
        }
        hull.push(point);
    }
    simes.clear();
    simes.push(1.0);
    for size in 1..=sorted.len() {
        let foot = ((sorted.len() - size) as f64, 0.0);
        while matches!(hull[..], [.., a, b] if a.0 > foot.0 && slope(foot, a) <= slope(foot, b)) {
            hull.pop();
        }
        let (rank, value) = hull[hull.len() - 1];
        simes.push(value * size as f64 / (rank - foot.0));
    }
}
