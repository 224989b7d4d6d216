//! The least of many keys, where a whole range of them can be scaled in logarithmic time.

use std::ops::Range;

use crate::graph::dag::smaller;

/// A binary tree in an array. A key is its leaf's value times the scales above that leaf.
pub struct ScaledMinima {
    cells: Vec<Cell>,
}

#[derive(Clone, Copy)]
struct Cell {
    /// Of the keys below, with this cell's scale but not those above it.
    least: f64,
    scale: f64,
}

impl Cell {
    /// Where all keys are gone for good the scale can reach 0, which must not make a NaN.
    fn scaled(value: f64, scale: f64) -> f64 {
        if value.is_finite() {
            value * scale
        } else {
            value
        }
    }

    fn multiply(&mut self, factor: f64) {
        self.least = Self::scaled(self.least, factor);
        self.scale *= factor;
    }
}

impl ScaledMinima {
    /// With every key infinite.
    pub(crate) fn new(size: usize) -> Self {
        let (least, scale) = (f64::INFINITY, 1.0);
        let cells = vec![Cell { least, scale }; 2 * size.next_power_of_two()];
        Self { cells }
    }

    pub(crate) fn least(&self) -> f64 {
        self.cells[1].least
    }

    pub(crate) fn position_of_least(&self) -> usize {
        let mut cell = 1;
        while cell < self.width() {
            cell *= 2;
            cell += usize::from(self.cells[cell + 1].least < self.cells[cell].least);
        }
        cell - self.width()
    }

    /// The key becomes `value` times all the factors that its position has had.
    pub(crate) fn set(&mut self, position: usize, value: f64) {
        let mut cell = self.width() + position;
        self.cells[cell].least = Cell::scaled(value, self.cells[cell].scale);
        while cell > 1 && self.refresh(cell / 2) {
            cell /= 2;
        }
    }

    pub(crate) fn scale(&mut self, positions: Range<usize>, factor: f64) {
        let (mut start, mut end) = (self.width() + positions.start, self.width() + positions.end);
        let (mut first, mut last) = (start, end - 1);
        while start < end {
            if start % 2 == 1 {
                self.cells[start].multiply(factor);
            }
            if end % 2 == 1 {
                self.cells[end - 1].multiply(factor);
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
        while first > 1 {
            (first, last) = (first / 2, last / 2);
            self.refresh(first);
            self.refresh(last);
        }
    }

    fn width(&self) -> usize {
        self.cells.len() / 2
    }

    /// Returns whether the cell changed.
    fn refresh(&mut self, cell: usize) -> bool {
        let below = smaller(self.cells[2 * cell].least, self.cells[2 * cell + 1].least);
        let least = Cell::scaled(below, self.cells[cell].scale);
        std::mem::replace(&mut self.cells[cell].least, least).to_bits() != least.to_bits()
    }
}
