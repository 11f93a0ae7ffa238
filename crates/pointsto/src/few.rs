//! A list that usually has no more than one item, in two words.

use std::ops::{Deref, DerefMut};

use thin_vec::ThinVec;

#[derive(Debug, Clone, Default)]
pub(crate) enum Few<T> {
    #[default]
    None,
    One(T),
    Many(ThinVec<T>),
}

impl<T: Copy> Few<T> {
    pub fn from_slice(items: &[T]) -> Self {
        match items {
            [] => Few::None,
            [only] => Few::One(*only),
            _ => Few::Many(items.into()),
        }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        match self {
            Few::None => *self = Few::One(item),
            _ => self.spill().push(item),
        }
    }

    /// Moves the items to the heap, where the list can change freely.
    #[inline]
    pub fn spill(&mut self) -> &mut ThinVec<T> {
        if !matches!(self, Few::Many(_)) {
            let mut items = ThinVec::with_capacity(4);
            items.extend_from_slice(self);
            *self = Few::Many(items);
        }
        let Few::Many(items) = self else { unreachable!("it was spilled above") };
        items
    }
}

impl<T> Deref for Few<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Few::None => &[],
            Few::One(item) => std::slice::from_ref(item),
            Few::Many(items) => items,
        }
    }
}

impl<T> DerefMut for Few<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Few::None => &mut [],
            Few::One(item) => std::slice::from_mut(item),
            Few::Many(items) => items,
        }
    }
}
