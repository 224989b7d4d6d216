//! Adjusted p-values, by divide and conquer on the level.

use std::ops::Range;

use super::band::{Band, Topology};
use crate::procedures::threshold::TIE;

/// Nodes whose adjusted p-values exceed those of all before them in `places`.
struct Part {
    range: Range<usize>,
    /// None of them is a discovery at this level.
    floor: f64,
    /// Whether to split off the nodes that share the greatest value, rather than bisect.
    peels: bool,
}

/// Gives `record` each of the rising `places`, with the least level at which it is a discovery.
pub fn by_level(
    topology: &Topology,
    band: &mut Band,
    places: &mut [u32],
    mut record: impl FnMut(u32, f64),
) {
    // Lower parts come first, so that the nodes of higher ones are still out when they are needed.
    let mut pending = vec![Part {
        range: 0..places.len(),
        floor: 0.0,
        peels: true,
    }];
    while let Some(Part {
        range,
        floor,
        peels,
    }) = pending.pop()
    {
        let part = &mut places[range.clone()];
        let (least, most) = band.level_range(topology, part, range.start);
        let top = most.min(1.0);
        if part.len() == 1 || top == 0.0 {
            for &place in &*part {
                record(place, top);
            }
            continue;
        }
        let just_below = (top / TIE).min(top.next_down());
        // Halfway in the bits, which is halfway in the logarithm too.
        let middle = f64::from_bits(floor.max(least).to_bits().midpoint(top.to_bits()));
        let peels = peels || middle >= just_below || middle <= floor;
        let level = if peels { just_below } else { middle };
        let kept = band.settle(topology, part, range.start, level);
        if peels {
            for &place in &part[kept..] {
                record(place, top);
            }
        } else {
            pending.push(Part {
                range: range.start + kept..range.end,
                floor: level,
                peels: kept == 0,
            });
        }
        if kept > 0 {
            pending.push(Part {
                range: range.start..range.start + kept,
                floor,
                peels: false,
            });
        }
    }
}
