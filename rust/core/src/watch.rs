//! Lets a caller follow and stop the few kernels whose time can grow with the square of the graph.

use std::cell::RefCell;
use std::sync::Arc;

/// Is told how many more nodes are settled, and answers whether the work is to go on.
pub type Observer = Arc<dyn Fn(usize) -> bool + Send + Sync>;

thread_local! {
    static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) };
}

/// Puts the thread's earlier observer back, also after a panic.
struct Restore(Option<Observer>);

impl Drop for Restore {
    fn drop(&mut self) {
        OBSERVER.set(self.0.take());
    }
}

/// Runs `work` under an observer. Once that has answered no, the results mean nothing.
///
/// # Examples
/// ```
/// # use std::sync::Arc;
/// # use wfbh_core::watch::observed;
/// assert_eq!(observed(Some(Arc::new(|_settled| true)), || 7), 7);
/// ```
pub fn observed<T>(observer: Option<Observer>, work: impl FnOnce() -> T) -> T {
    let _restore = Restore(OBSERVER.replace(observer));
    work()
}

/// This thread's observer, to hand to the threads that help it.
pub(crate) fn observer() -> Option<Observer> {
    OBSERVER.with_borrow(Clone::clone)
}

/// Reports progress, and tells whether to go on. It is meant for about once a millisecond.
pub(crate) fn goes_on(settled: usize) -> bool {
    observer().is_none_or(|observer| observer(settled))
}
