//! Structured Holm (Meijer and Goeman 2016): Holm's procedure, where ancestors enter for free.

use super::Workspace;
use super::sequential::{Holm, Shares, Span};
use crate::graph::dag::{Dag, smaller};

pub struct StructuredHolm;

impl Shares for StructuredHolm {
    /// A node enters with the least p-value at or below it, so this is Holm on those minima.
    fn levels(&self, dag: &Dag, p: &[f64], span: Span, space: &mut Workspace, levels: &mut [f64]) {
        dag.min_below(p, levels);
        for (level, &own) in levels.iter_mut().zip(p) {
            *level = smaller(*level, own);
        }
        space
            .get::<Holm>()
            .step_down(levels, span.to, p.len(), |_| true);
    }
}
