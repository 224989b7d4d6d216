//! Buffers that one thread reuses from call to call.

use std::any::Any;

/// Holds one value of each type that a rule has asked for, so that rules keep their own buffers.
#[derive(Default)]
pub struct Workspace {
    buffers: Vec<Box<dyn Any + Send>>,
    /// The procedure whose run was the last to touch the buffers, if that was noted.
    last_run: Option<u64>,
    last_p: Vec<f64>,
}

impl Workspace {
    #[inline]
    pub(crate) fn get<T: Any + Default + Send>(&mut self) -> &mut T {
        self.last_run = None;
        let slot = self.buffers.iter().position(|held| held.is::<T>());
        let slot = slot.unwrap_or_else(|| {
            self.buffers.push(Box::<T>::default());
            self.buffers.len() - 1
        });
        self.buffers[slot]
            .downcast_mut()
            .expect("it was found by type")
    }

    pub(super) fn note_run(&mut self, procedure: u64, p: &[f64]) {
        self.last_run = Some(procedure);
        p.clone_into(&mut self.last_p);
    }

    pub(super) fn holds_run(&self, procedure: u64, p: &[f64]) -> bool {
        self.last_run == Some(procedure) && are_same(&self.last_p, p)
    }
}

vectorised! {
    fn are_same(first: &[f64], second: &[f64]) -> bool {
        let differences = first.iter().zip(second).map(|(a, b)| a.to_bits() ^ b.to_bits());
        first.len() == second.len() && differences.fold(0, |all, bits| all | bits) == 0
    }
}
