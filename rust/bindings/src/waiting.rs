//! Ctrl-C and a progress bar, for a call that turns out to be long.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Taking the interpreter's lock more often than this would slow other Python threads.
const PAUSE: Duration = Duration::from_millis(50);

/// Any thread may report to it, but only the caller's touches Python, which handles signals there.
pub struct Waiting {
    caller: ThreadId,
    total: usize,
    done: AtomicUsize,
    is_stopped: AtomicBool,
    state: Mutex<State>,
}

struct State {
    looked_at: Instant,
    bar: Option<Bar>,
    error: Option<PyErr>,
}

/// Python's `progress_bar`, entered.
struct Bar {
    context: Py<PyAny>,
    advance: Py<PyAny>,
    shown: usize,
}

impl Waiting {
    pub fn new(total: usize) -> Self {
        Self {
            caller: thread::current().id(),
            total,
            done: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
            state: Mutex::new(State {
                looked_at: Instant::now(),
                bar: None,
                error: None,
            }),
        }
    }

    /// Takes note that `more` values are settled, and tells whether to go on.
    pub fn advance(&self, more: usize) -> bool {
        self.reach(self.done.fetch_add(more, Ordering::Relaxed) + more)
    }

    /// The same, where `done` are settled in all.
    pub fn reach(&self, done: usize) -> bool {
        self.done.fetch_max(done, Ordering::Relaxed);
        if thread::current().id() == self.caller {
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            if state.error.is_none() && state.looked_at.elapsed() >= PAUSE {
                state.error = Python::attach(|py| self.look(py, &mut state.bar, done)).err();
                state.looked_at = Instant::now();
                self.is_stopped
                    .store(state.error.is_some(), Ordering::Relaxed);
            }
        }
        !self.is_stopped.load(Ordering::Relaxed)
    }

    /// Takes the bar down, and raises whatever stopped the work.
    pub fn finish(&self, py: Python<'_>) -> PyResult<()> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bar) = state.bar.take() {
            let no_exception = (py.None(), py.None(), py.None());
            bar.context.call_method1(py, "__exit__", no_exception)?;
        }
        state.error.take().map_or(Ok(()), Err)
    }

    fn look(&self, py: Python<'_>, bar: &mut Option<Bar>, done: usize) -> PyResult<()> {
        py.check_signals()?;
        let bar = match bar {
            Some(bar) => bar,
            None => bar.insert(Bar::enter(py, self.total)?),
        };
        let more = done.min(self.total).saturating_sub(bar.shown);
        bar.shown += more;
        bar.advance.call1(py, (more,)).map(drop)
    }
}

impl Bar {
    fn enter(py: Python<'_>, total: usize) -> PyResult<Self> {
        let arguments = ("Working through the graph", total, py.None());
        let context = py
            .import("wfbh._base.progress")?
            .call_method1("progress_bar", arguments)?;
        Ok(Self {
            advance: context.call_method0("__enter__")?.unbind(),
            context: context.unbind(),
            shown: 0,
        })
    }
}
