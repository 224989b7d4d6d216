//! A step-up search on whole ranks, by counting.

/// The least whole number that is at least `value` and 0. `f64::ceil` is a library call on
/// baseline x86-64.
#[inline]
pub(crate) fn ceiling(value: f64) -> u32 {
    let floor = value as u32;
    floor.saturating_add(u32::from(f64::from(floor) < value))
}

/// The largest `r` for which `r` nodes need a rank of at most `r`; `counts[r]` need just `r`.
pub(crate) fn largest_supported(counts: &[u32]) -> usize {
    let (mut passing, mut best) = (0, 0);
    for (rank, &count) in counts.iter().enumerate() {
        passing += count as usize;
        best = if passing >= rank { rank } else { best };
    }
    best
}
