//! What all handles have in common.

#![allow(missing_docs)]

use std::borrow::Borrow;

use wala_ir::Program;

/// Leads between a handle and the ids behind it. Users of `wala` cannot name it.
pub trait Handle<'p>: Copy {
    type Id;

    fn of(program: &'p Program, id: Self::Id) -> Self;
    fn program(self) -> &'p Program;
    fn id(self) -> Self::Id;
}

/// A reference that clippy cannot see through. Handles compare by what never changes, but the
/// caches behind them would have `mutable_key_type` warn of every set of them that a user makes.
pub struct Opaque<'a, T>(&'a (dyn Borrow<T> + Sync));

impl<'a, T: Sync> Opaque<'a, T> {
    #[inline]
    pub fn new(target: &'a T) -> Self {
        Self(target)
    }

    #[inline]
    pub fn get(self) -> &'a T {
        (*self.0).borrow()
    }
}

impl<T> Clone for Opaque<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Opaque<'_, T> {}

/// Declares a handle of a program and an id. It debugs as it prints.
#[doc(hidden)]
#[macro_export]
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($id:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'p> {
            program: $crate::Opaque<'p, wala_ir::Program>,
            id: $id,
        }

        #[doc(hidden)]
        impl<'p> $crate::Handle<'p> for $name<'p> {
            type Id = $id;

            #[inline]
            fn of(program: &'p wala_ir::Program, id: $id) -> Self {
                Self { program: $crate::Opaque::new(program), id }
            }

            #[inline]
            fn program(self) -> &'p wala_ir::Program {
                self.program.get()
            }

            #[inline]
            fn id(self) -> $id {
                self.id
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
}

/// Has a handle compare and hash as its `key` does. Keys are made of names and positions, since
/// the order of ids differs from run to run.
macro_rules! keyed {
    ($name:ident) => {
        impl PartialEq for $name<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.key() == other.key()
            }
        }

        impl Eq for $name<'_> {}

        impl PartialOrd for $name<'_> {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $name<'_> {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.key().cmp(&other.key())
            }
        }

        impl std::hash::Hash for $name<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.key().hash(state);
            }
        }
    };
}
pub(crate) use keyed;
