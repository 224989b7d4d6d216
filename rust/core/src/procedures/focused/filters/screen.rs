//! The filter `Screen`.

use super::{Filter, Times};
use crate::graph::dag::Dag;

/// Keeps the nodes whose p-value is at most their limit.
///
/// ```
/// use wfbh_core::procedures::focused::filters::{Filter, Screen, Times};
/// use wfbh_core::graph::dag::Dag;
///
/// let (dag, p) = (Dag::new(2, &[], &[])?, [0.01, 0.02]);
/// let screen = Screen { limits: vec![-1.0, 1.0] };
/// assert_eq!(screen.times(&dag, &p, &p, &mut [0.0; 2]), Times::From(&[f64::INFINITY, 0.02]));
/// # Ok::<(), wfbh_core::error::Error>(())
/// ```
#[derive(Debug)]
pub struct Screen {
    pub limits: Vec<f64>,
}

impl Filter for Screen {
    fn fits(&self, size: usize) -> bool {
        self.limits.len() == size
    }

    fn times<'a>(&self, _: &Dag, p: &[f64], x: &'a [f64], entries: &'a mut [f64]) -> Times<'a> {
        for (((entry, &x), p), limit) in entries.iter_mut().zip(x).zip(p).zip(&self.limits) {
            *entry = if p <= limit { x } else { f64::INFINITY };
        }
        Times::From(entries)
    }
}
