//! A heap whose keys can fall in place. A second entry for each fall would take quadratic memory.

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Queue {
    heap: Vec<(f64, u32)>,
    /// Where each item is in the heap.
    slots: Vec<u32>,
}

impl Queue {
    pub(crate) fn reset(&mut self, items: usize) {
        self.heap.clear();
        self.slots.clear();
        self.slots.resize(items, ABSENT);
    }

    pub(crate) fn least(&self) -> Option<(f64, u32)> {
        self.heap.first().copied()
    }

    /// Adds the item, or gives it a key that is no greater than its last.
    pub(crate) fn lower(&mut self, item: u32, key: f64) {
        if self.slots[item as usize] == ABSENT {
            self.slots[item as usize] = self.heap.len() as u32;
            self.heap.push((key, item));
        }
        self.rise(self.slots[item as usize] as usize, (key, item));
    }

    /// For good: the item is not to come back.
    pub(crate) fn remove_least(&mut self) {
        let Some(last) = self.heap.pop().filter(|_| !self.heap.is_empty()) else {
            return;
        };
        // The last entry nearly always belongs at the bottom, so the gap goes there unchecked.
        let mut gap = 0;
        while 2 * gap + 1 < self.heap.len() {
            let (left, right) = (2 * gap + 1, (2 * gap + 2).min(self.heap.len() - 1));
            let child = left + usize::from(self.heap[right].0 < self.heap[left].0);
            self.put(gap, self.heap[child]);
            gap = child;
        }
        self.rise(gap, last);
    }

    fn rise(&mut self, mut slot: usize, entry: (f64, u32)) {
        while slot > 0 && entry.0 < self.heap[(slot - 1) / 2].0 {
            self.put(slot, self.heap[(slot - 1) / 2]);
            slot = (slot - 1) / 2;
        }
        self.put(slot, entry);
    }

    fn put(&mut self, slot: usize, entry: (f64, u32)) {
        self.heap[slot] = entry;
        self.slots[entry.1 as usize] = slot as u32;
    }
}
