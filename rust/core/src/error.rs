//! What can go wrong in the core.

/// Why a request was refused.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the edges contain a cycle")]
    Cycle,
    #[error("the sets hold too many node-member pairs")]
    TooManyPairs,
    #[error("a p-value is NaN or outside [0, 1]")]
    OutOfRange,
    #[error("invalid {0}")]
    Invalid(&'static str),
    #[error("threads could not be started: {0}")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn require(holds: bool, what: &'static str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Invalid(what))
    }
}

pub(crate) fn all_below(indices: &[u32], end: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < end)
}
