//! Functions as tables of short polynomials.

// Forced inlining is what lets each vector width compile its own copy.
#![allow(clippy::inline_always, clippy::unreadable_literal)]

const TERMS: usize = 6;

/// The Chebyshev points of (0, 1).
const POINTS: Piece = [0.017037, 0.146447, 0.370590, 0.629410, 0.853553, 0.982963];

/// A polynomial in the offset from some origin.
pub type Piece = [f64; TERMS];

/// Pieces by a double's leading bits come 64 to each power of two.
const OCTAVE_SHIFT: u32 = 46;

/// The piece that holds `x`, counted from the one that starts at `least`, and the offset in it.
#[inline(always)]
pub fn locate(x: f64, least: f64) -> (u64, f64) {
    let leading = x.to_bits() >> OCTAVE_SHIFT;
    let piece = leading.wrapping_sub(least.to_bits() >> OCTAVE_SHIFT);
    (piece, x - f64::from_bits(leading << OCTAVE_SHIFT))
}

/// Where a piece that `locate` gives starts, and its span of offsets.
#[inline(always)]
pub fn bounds(piece: usize, least: f64) -> (f64, (f64, f64)) {
    let start = |piece| f64::from_bits(least.to_bits() + ((piece as u64) << OCTAVE_SHIFT));
    (start(piece), (0.0, start(piece + 1) - start(piece)))
}

/// The polynomial in `x - origin` that meets `function` at the Chebyshev points of a span of offsets.
#[inline(always)]
pub fn fit(function: impl Fn(f64) -> f64, origin: f64, (low, high): (f64, f64)) -> Piece {
    // Rounded as the function will see them.
    let offsets = POINTS.map(|share| (origin + low + share * (high - low)) - origin);
    // Newton's divided differences, and then his form multiplied out.
    let mut terms = offsets.map(|offset| function(origin + offset));
    for order in 1..TERMS {
        for k in (order..TERMS).rev() {
            terms[k] = (terms[k] - terms[k - 1]) / (offsets[k] - offsets[k - order]);
        }
    }
    for (point, offset) in offsets.iter().enumerate().rev() {
        for k in point..TERMS - 1 {
            terms[k] -= offset * terms[k + 1];
        }
    }
    terms
}
