//! The last step of every adjusted p-value.

use super::threshold::SLACK;
use crate::graph::dag::smaller;

const DECADES: [f64; 8] = [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
/// Adding and taking away this rounds to a whole number, without a library call.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

vectorised! {
    /// Caps at 1 and rounds to 14 digits, which puts decimal ties on their decimal. What passes at
    /// `level` thanks to the slack is at most `level`.
    pub(crate) fn tidy(values: &mut [f64], level: f64) {
        for value in values {
            let capped = smaller(*value, 1.0);
            let mut scale = 1e13;
            for decade in DECADES {
                scale *= if capped < decade { 10.0 } else { 1.0 };
            }
            let rounded = ((capped * scale + ROUNDER) - ROUNDER) / scale;
            let most = if *value <= level * SLACK { level } else { 1.0 };
            *value = smaller(if capped > 1e-8 { rounded } else { capped }, most);
        }
    }
}
