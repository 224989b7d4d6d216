//! Inheritance (Goeman and Finos 2012), on a forest.
//!
//! At one alpha, a pass up finds what each subtree needs to die out and a pass down shares alpha
//! out. Only the adjusted p-values have to follow the rejections one by one.

mod scaled_minima;
mod succession;

use succession::Succession;

use super::adjusted::tidy;
use super::ordering::SmallValues;
use super::relatives::Forest;
use super::threshold::SLACK;
use super::{Rule, Workspace};
use crate::error::Result;
use crate::graph::dag::{Dag, larger};

pub struct Inheritance {
    alpha: f64,
    shaffer: bool,
    forest: Forest,
    /// At or below each place.
    leaves: Vec<f64>,
}

/// All by place.
#[derive(Default)]
struct Scratch {
    /// What a node must receive to be rejected.
    needs: Vec<f64>,
    /// What a subtree must receive per leaf to die out; then what its parent must receive for it.
    deaths: Vec<f64>,
    /// What a rejected node receives; negative at any other.
    wealth: Vec<f64>,
    small: SmallValues,
}

impl Inheritance {
    /// # Errors
    /// If the graph is not a forest.
    pub(crate) fn new(dag: &Dag, alpha: f64, shaffer: bool) -> Result<Self> {
        let (forest, mut leaves) = (Forest::new(dag)?, vec![1.0; dag.size() + 1]);
        for &parent in forest.parents.iter().rev() {
            leaves[parent] = leaves[forest.children(parent)].iter().sum();
        }
        Ok(Self {
            alpha,
            shaffer,
            forest,
            leaves,
        })
    }

    /// The p-values. Shaffer's factor lapses once a sibling has entered, so only a child that is
    /// first thanks to it gains anything; that child's p-value is scaled down instead.
    fn find_needs(&self, p: &[f64], needs: &mut Vec<f64>) {
        self.forest.gather(p, needs);
        if !self.shaffer {
            return;
        }
        let is_leaf = |&child: &usize| self.forest.children(child).is_empty();
        for &parent in &self.forest.parents[1..] {
            let family = self.forest.children(parent);
            let leaves = family.clone().filter(is_leaf);
            let best_leaf = leaves.min_by(|&a, &b| needs[a].total_cmp(&needs[b]));
            let mut inner = family.clone().filter(|child| !is_leaf(child));
            if let (Some(best_leaf), only_inner, None, 2..) =
                (best_leaf, inner.next(), inner.next(), family.len())
            {
                let child = only_inner.unwrap_or(best_leaf);
                let lowered = needs[child] * (1.0 - 1.0 / self.leaves[parent]);
                if lowered / self.leaves[child] <= needs[best_leaf] {
                    needs[child] = lowered;
                }
            }
        }
    }

    /// Siblings die out in the order of what they need per leaf, as in a weighted Holm procedure.
    fn find_deaths(&self, limit: f64, scratch: &mut Scratch) {
        let Scratch {
            needs,
            deaths,
            small,
            ..
        } = scratch;
        deaths.clone_from(needs);
        for &parent in self.forest.parents.iter().rev() {
            let (family, mut living) = (self.forest.children(parent), self.leaves[parent]);
            let mut needed = 0.0;
            for (at, per_leaf) in small.ascending(&deaths[family.clone()], limit) {
                needed = larger(needed, per_leaf * living);
                deaths[family.start + at] = needed;
                living -= self.leaves[family.start + at];
            }
            let of_all = if living > 0.0 { f64::INFINITY } else { needed };
            deaths[parent] = larger(needs[parent], of_all) / self.leaves[parent];
        }
    }
}

impl Rule for Inheritance {
    fn decide(&self, _: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let (alpha, scratch) = (self.alpha * SLACK, space.get::<Scratch>());
        self.find_needs(p, &mut scratch.needs);
        self.find_deaths(alpha, scratch);
        let Scratch {
            needs,
            deaths,
            wealth,
            ..
        } = scratch;
        wealth.clear();
        wealth.resize(needs.len(), -1.0);
        wealth[0] = alpha;
        for &parent in &self.forest.parents {
            let (estate, family) = (wealth[parent], self.forest.children(parent));
            if estate < 0.0 {
                continue;
            }
            let heirs = family.clone().filter(|&child| deaths[child] > estate);
            let living: f64 = heirs.map(|child| self.leaves[child]).sum();
            for child in family {
                let share = estate * self.leaves[child] / living;
                if deaths[child] <= estate {
                    wealth[child] = f64::INFINITY;
                } else if needs[child] <= share {
                    wealth[child] = share;
                }
            }
        }
        self.forest.scatter(rejected, |place| wealth[place] >= 0.0);
    }

    fn adjust(&self, _: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        let needs = &mut space.get::<Scratch>().needs;
        self.find_needs(p, needs);
        let levels = Succession::new(&self.forest, &self.leaves, needs).levels();
        self.forest.scatter(adjusted, |place| levels[place]);
        tidy(adjusted, self.alpha);
    }
}
