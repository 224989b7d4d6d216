//! Many experiments at once: one row each, shared among a pool's threads.
//!
//! Without a pool the rows run on the calling thread, which is quicker for small inputs.

use std::cell::Cell;
use std::iter::from_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rayon::ThreadPool;

use crate::graph::sets::Sets;
use crate::procedures::{Procedure, Workspace};
use crate::smoothing::{self, Combiner};
use crate::watch;

const COPY_BLOCK: usize = 1 << 16;
const WAIT: Duration = Duration::from_millis(20);

thread_local! {
    // Fresh buffers would cost more in page faults than a call on GO costs in arithmetic.
    static WORKSPACE: Cell<Workspace> = Cell::default();
}

/// The caller takes its share, since waking a sleeper can take as long as a short job.
fn for_each<T>(
    pool: Option<&ThreadPool>,
    rows: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) {
    let Some(pool) = pool else {
        return rows.for_each(work);
    };
    let (threads, rows) = (pool.current_num_threads(), Mutex::new(rows));
    // Long runs first, so that threads write to different pages; short ones last, to end together.
    let next_run = || {
        let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
        let length = rows.len().div_ceil(2 * threads);
        (length > 0).then(|| rows.by_ref().take(length).collect::<Vec<T>>())
    };
    let take_share = || from_fn(next_run).flatten().for_each(&work);
    let (is_working, all_done) = mpsc::channel::<()>();
    pool.in_place_scope(|scope| {
        for _ in 1..threads {
            let (is_working, observer) = (is_working.clone(), watch::observer());
            scope.spawn(move |_| {
                watch::observed(observer, take_share);
                drop(is_working);
            });
        }
        drop(is_working);
        take_share();
        // Only the caller's thread can see Ctrl-C.
        while all_done.recv_timeout(WAIT) == Err(RecvTimeoutError::Timeout) {
            watch::goes_on(0);
        }
    });
}

/// The buffers are taken out while in use: a signal handler may start another call on this thread.
fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    let mut space = WORKSPACE.take();
    let result = work(&mut space);
    WORKSPACE.set(space);
    result
}

/// Copies p-values, and tells whether all are in [0, 1].
///
/// # Examples
/// ```
/// # use wfbh_core::batch::copy_checked;
/// let mut copy = [0.0; 2];
/// assert!(copy_checked(None, &[0.5, 1.0], &mut copy));
/// assert_eq!(copy, [0.5, 1.0]);
/// assert!(!copy_checked(None, &[0.5, f64::NAN], &mut copy));
/// ```
pub fn copy_checked(pool: Option<&ThreadPool>, p: &[f64], copy: &mut [f64]) -> bool {
    let mut valid = vec![false; p.len().div_ceil(COPY_BLOCK)];
    let blocks = p
        .chunks(COPY_BLOCK)
        .zip(copy.chunks_mut(COPY_BLOCK))
        .zip(&mut valid);
    for_each(pool, blocks, |((p, copy), valid)| {
        *valid = copy_block(p, copy);
    });
    valid.iter().all(|&valid| valid)
}

vectorised! {
    fn copy_block(p: &[f64], copy: &mut [f64]) -> bool {
        let mut largest = 0;
        for (copy, &p) in copy.iter_mut().zip(p) {
            // Adding zero turns -0 into 0. As bits, NaN and negative numbers are above 1.
            *copy = p + 0.0;
            largest = u64::max(largest, copy.to_bits());
        }
        largest <= 1.0_f64.to_bits()
    }
}

/// Combines each row of `p` into a row of `out`.
///
/// # Examples
/// ```
/// # use std::sync::Arc;
/// # use wfbh_core::graph::{dag::Dag, sets::Sets};
/// # use wfbh_core::{batch, smoothing::Combiner};
/// let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
/// let sets = Sets::descendants(&fork, 100).unwrap();
/// let mut out = [0.0; 3];
/// batch::combine(None, &sets, Combiner::Bonferroni, &[0.5, 0.25, 1.0], &mut out);
/// assert_eq!(out, [0.75, 0.25, 1.0]);
/// ```
pub fn combine(
    pool: Option<&ThreadPool>,
    sets: &Sets,
    combiner: Combiner,
    p: &[f64],
    out: &mut [f64],
) {
    let rows = p
        .chunks(sets.members.len())
        .zip(out.chunks_mut(sets.sizes.len()));
    for_each(pool, rows, |(p, out)| {
        combiner.combine(sets, p, &mut smoothing::Scratch::default(), out);
    });
}

/// Where the results of some rows go.
pub struct Outcomes<'a> {
    pub copy: &'a mut [f64],
    pub selected: &'a mut [bool],
    pub rejected: &'a mut [bool],
    pub thresholds: &'a mut [f64],
}

/// Copies each row of `p` and runs the procedure on it. Tells whether all values are in [0, 1].
///
/// One thread can use up the memory's bandwidth, so a separate pass to copy would not scale.
///
/// # Examples
/// ```
/// # use std::sync::Arc;
/// # use wfbh_core::graph::dag::Dag;
/// # use wfbh_core::procedures::{Procedure, dagger::Dagger};
/// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
/// # let dagger = Procedure::new(fork.clone(), Box::new(Dagger::new(&fork, 0.05, false))).unwrap();
/// # use wfbh_core::batch;
/// let (p, mut rejected) = ([0.01, 0.02, 0.9, 0.9, 0.01, 0.01], [false; 6]);
/// let out = batch::Outcomes {
///     copy: &mut [0.0; 6],
///     selected: &mut [false; 6],
///     rejected: &mut rejected,
///     thresholds: &mut [0.0; 2],
/// };
/// assert!(batch::run(None, &dagger, &p, out));
/// assert_eq!(rejected, [true, true, false, false, false, false]);
/// ```
pub fn run(pool: Option<&ThreadPool>, procedure: &Procedure, p: &[f64], out: Outcomes) -> bool {
    let Outcomes {
        copy,
        selected,
        rejected,
        thresholds,
    } = out;
    let (size, valid) = (procedure.size(), AtomicBool::new(true));
    let is_single = thresholds.len() == 1;
    let values = p.chunks(size).zip(copy.chunks_mut(size));
    let masks = selected.chunks_mut(size).zip(rejected.chunks_mut(size));
    let rows = values.zip(masks).zip(thresholds);
    for_each(
        pool,
        rows,
        |(((p, copy), (selected, rejected)), threshold)| {
            if !copy_block(p, copy) {
                return valid.store(false, Ordering::Relaxed);
            }
            with_workspace(|space| {
                *threshold = procedure.run(copy, space, selected, rejected);
                // One experiment's adjusted p-values are mostly asked for next.
                if is_single {
                    procedure.keep_run(copy, space);
                }
            });
        },
    );
    valid.into_inner()
}

/// A method of [`Procedure`] that gives a number per node.
pub type PerNode = fn(&Procedure, &[f64], &mut Workspace, &mut [f64]);

/// Computes the weights, or the adjusted p-values, of each row of `p`.
///
/// # Examples
/// ```
/// # use std::sync::Arc;
/// # use wfbh_core::graph::dag::Dag;
/// # use wfbh_core::procedures::{Options, Procedure, named};
/// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
/// # let options = Options([("alpha".to_string(), 0.05)].into());
/// # let holm = Procedure::new(fork.clone(), named("structured_holm", &fork, &options).unwrap()).unwrap();
/// # use wfbh_core::batch;
/// let mut adjusted = [0.0; 3];
/// batch::per_node(None, &holm, Procedure::adjust, &[0.6, 0.01, 0.04], &mut adjusted);
/// assert_eq!(adjusted, [0.03, 0.03, 0.04]);
/// ```
pub fn per_node(
    pool: Option<&ThreadPool>,
    procedure: &Procedure,
    method: PerNode,
    p: &[f64],
    out: &mut [f64],
) {
    let rows = p
        .chunks(procedure.size())
        .zip(out.chunks_mut(procedure.size()));
    for_each(pool, rows, |(p, out)| {
        with_workspace(|space| method(procedure, p, space, out));
    });
}

/// Sums each row of `values` over the sets.
///
/// # Examples
/// ```
/// # use std::sync::Arc;
/// # use wfbh_core::graph::{dag::Dag, sets::Sets};
/// # use wfbh_core::batch;
/// let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
/// let sets = Sets::descendants(&fork, 100).unwrap();
/// let mut sums = [0.0; 3];
/// batch::sums(None, &sets, &[1.0, 2.0, 4.0], &mut sums);
/// assert_eq!(sums, [7.0, 2.0, 4.0]);
/// ```
pub fn sums(pool: Option<&ThreadPool>, sets: &Sets, values: &[f64], out: &mut [f64]) {
    let rows = values
        .chunks(sets.members.len())
        .zip(out.chunks_mut(sets.sizes.len()));
    for_each(pool, rows, |(values, out)| {
        sets.fold(values, out, 0.0, |value| value, |a, b| a + b);
    });
}
