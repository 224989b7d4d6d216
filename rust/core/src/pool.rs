//! A thread pool that survives `fork`, where rayon's global one hangs.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;

struct Cached {
    process: u32,
    threads: usize,
    pool: Arc<ThreadPool>,
}

static CACHED: Mutex<Option<Cached>> = Mutex::new(None);

/// A pool of `threads` threads. With `None`, of `RAYON_NUM_THREADS`, or else one per core.
///
/// No other thread may fork during the call, or the child inherits a held lock. The bindings see
/// to that by holding the interpreter's lock.
///
/// # Errors
/// If the system refuses new threads.
///
/// # Examples
/// ```
/// assert_eq!(wfbh_core::pool::get(Some(2)).unwrap().current_num_threads(), 2);
/// ```
pub fn get(threads: Option<usize>) -> Result<Arc<ThreadPool>> {
    let from_environment = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let threads = threads.or_else(from_environment).unwrap_or(0);
    let process = std::process::id();
    let mut cached = CACHED.lock().unwrap_or_else(PoisonError::into_inner);
    // The parent's threads do not exist here, so their pool must not be touched, even to drop it.
    std::mem::forget(cached.take_if(|cached| cached.process != process));
    if let Some(cached) = cached.as_ref().filter(|cached| cached.threads == threads) {
        return Ok(Arc::clone(&cached.pool));
    }
    let pool = Arc::new(ThreadPoolBuilder::new().num_threads(threads).build()?);
    *cached = Some(Cached {
        process,
        threads,
        pool: Arc::clone(&pool),
    });
    Ok(pool)
}

/// Runs `work` once per thread of the pool, or just once without one.
///
/// The caller stands in for one of the threads: waking a sleeper can take as long as a short job.
///
/// # Examples
/// ```
/// # use wfbh_core::pool;
/// let threads = pool::get(Some(2)).unwrap();
/// assert_eq!(pool::on_each_thread(Some(&threads), || 7), [7, 7]);
/// assert_eq!(pool::on_each_thread(None, || 7), [7]);
/// ```
pub fn on_each_thread<T: Send>(pool: Option<&ThreadPool>, work: impl Fn() -> T + Sync) -> Vec<T> {
    let Some(pool) = pool else {
        return vec![work()];
    };
    let parts = Mutex::new(Vec::new());
    let add_part = || {
        let part = work();
        let mut parts = parts.lock().unwrap_or_else(PoisonError::into_inner);
        parts.push(part);
    };
    pool.in_place_scope(|scope| {
        for _ in 1..pool.current_num_threads() {
            scope.spawn(|_| add_part());
        }
        add_part();
    });
    parts.into_inner().unwrap_or_else(PoisonError::into_inner)
}
