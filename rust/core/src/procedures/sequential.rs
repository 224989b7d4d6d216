//! Sequential rejection, which the family-wise procedures on a graph share.
//!
//! A node enters, with its ancestors, once its p-value is at most alpha times its share. Shares
//! never fall, so one run with a rising alpha gives every adjusted p-value.

use std::mem::take;

use super::adjusted::tidy;
use super::ordering::SmallValues;
use super::threshold::{SLACK, mark_at_most};
use super::{Rule, Workspace};
use crate::graph::dag::{Dag, larger};

/// The values of alpha that a run has to tell apart.
#[derive(Clone, Copy)]
pub struct Span {
    pub from: f64,
    pub to: f64,
}

/// A way to share alpha out.
pub trait Shares: Send + Sync {
    /// Writes the alpha at which each node enters. Outside the span, any value on the same side
    /// of it will do.
    fn levels(&self, dag: &Dag, p: &[f64], span: Span, space: &mut Workspace, levels: &mut [f64]);
}

pub struct Sequential<S> {
    pub shares: S,
    pub alpha: f64,
}

#[derive(Default)]
struct Levels(Vec<f64>);

impl<S: Shares> Rule for Sequential<S> {
    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let (mut levels, alpha) = (take(&mut space.get::<Levels>().0), self.alpha * SLACK);
        levels.resize(p.len(), 0.0);
        let (from, to) = (alpha, alpha);
        self.shares
            .levels(dag, p, Span { from, to }, space, &mut levels);
        mark_at_most(&levels, alpha, rejected);
        space.get::<Levels>().0 = levels;
    }

    fn adjust(&self, dag: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        let span = Span { from: 0.0, to: 1.0 };
        self.shares.levels(dag, p, span, space, adjusted);
        tidy(adjusted, self.alpha);
    }
}

/// Holm's procedure, and its buffers.
#[derive(Default)]
pub(super) struct Holm {
    small: SmallValues,
}

impl Holm {
    /// Replaces each value by the alpha at which it enters, as far as that is at most `limit`: the
    /// value times the number of counted ones that have yet to enter, of `count` at first.
    pub(crate) fn step_down(
        &mut self,
        values: &mut [f64],
        limit: f64,
        mut count: usize,
        is_counted: impl Fn(usize) -> bool,
    ) {
        let mut level = 0.0;
        for (position, value) in self.small.ascending(values, limit) {
            level = larger(level, value * count as f64);
            values[position] = level;
            count -= usize::from(is_counted(position));
        }
    }
}
