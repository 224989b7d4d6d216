//! Taking p-values in order, without sorting more of them than is needed.

use crate::sort::Sorter;

/// Sorts only the values that can matter.
#[derive(Default)]
pub(super) struct SmallValues {
    positions: Vec<u32>,
    values: Vec<f64>,
    sorter: Sorter,
}

impl SmallValues {
    /// The positions and the values of those that are at most `limit`.
    pub(crate) fn ascending<'a>(
        &'a mut self,
        values: &[f64],
        limit: f64,
    ) -> impl DoubleEndedIterator<Item = (usize, f64)> + ExactSizeIterator + use<'a> {
        self.positions.resize(values.len(), 0);
        self.values.resize(values.len(), 0.0);
        let mut count = 0;
        for (position, &value) in (0..).zip(values) {
            (self.positions[count], self.values[count]) = (position, value);
            count += usize::from(value <= limit);
        }
        let (positions, values) = (&self.positions, &self.values[..count]);
        let order = self.sorter.ascending(values).iter();
        order.map(|&at| (positions[at as usize] as usize, values[at as usize]))
    }
}
