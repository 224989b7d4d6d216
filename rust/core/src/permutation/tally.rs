//! Counting over shuffles, on any number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::ThreadPool;

use crate::pool::on_each_thread;

/// Shuffles that threads claim a few at a time.
pub struct Claims {
    next: AtomicU64,
    end: u64,
}

impl Claims {
    /// The first shuffle of a claim and its length, which is `most` until the last claim.
    pub(crate) fn take(&self, most: usize) -> Option<(u64, usize)> {
        let start = self.next.fetch_add(most as u64, Ordering::Relaxed);
        (start < self.end).then(|| (start, most.min((self.end - start) as usize)))
    }
}

/// Counting something over shuffles. Counts are whole, so the order of adding cannot matter.
pub trait Tally: Send + Sync {
    /// The counts over all the shuffles that this thread can claim.
    fn work(&self, claims: &Claims) -> Vec<i64>;

    /// The counts over a range of shuffles. Runs here if there is no pool.
    fn run(&self, pool: Option<&ThreadPool>, shuffles: Range<u64>) -> Vec<i64> {
        let claims = Claims {
            next: AtomicU64::new(shuffles.start),
            end: shuffles.end,
        };
        let add = |a: Vec<i64>, b: Vec<i64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let parts = on_each_thread(pool, || self.work(&claims));
        parts.into_iter().reduce(add).unwrap_or_default()
    }
}
