//! Buffers that one thread reuses from call to call.

use std::any::Any;

/// Holds one value of each type that a rule has asked for, so that rules keep their own buffers.
#[derive(Default)]
pub struct Workspace(Vec<Box<dyn Any + Send>>);

impl Workspace {
    #[inline]
    pub(crate) fn get<T: Any + Default + Send>(&mut self) -> &mut T {
        let slot = self.0.iter().position(|held| held.is::<T>());
        let slot = slot.unwrap_or_else(|| {
            self.0.push(Box::<T>::default());
            self.0.len() - 1
        });
        self.0[slot].downcast_mut().expect("it was found by type")
    }
}
