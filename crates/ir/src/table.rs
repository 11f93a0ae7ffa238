//! A table that many threads index and extend at once, without locks and without moving an entry.

use std::ops::{Index, IndexMut};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

const PAGE_BITS: u32 = 10;
const DIRECTORY_BITS: u32 = 11;
const PAGE: usize = 1 << PAGE_BITS;
const DIRECTORY: usize = 1 << DIRECTORY_BITS;

type Level<T, const N: usize> = Box<[T; N]>;
type Directory<T> = Level<OnceLock<Level<T, PAGE>>, DIRECTORY>;

/// An entry for every `u32`, each starting as `T::default()`. Like a page table, it takes memory
/// only around the entries that are touched.
pub struct Table<T> {
    directories: Level<OnceLock<Directory<T>>, { 1 << (32 - PAGE_BITS - DIRECTORY_BITS) }>,
}

#[cold]
fn level<T: Default, const N: usize>() -> Level<T, N> {
    let entries: Box<[T]> = (0..N).map(|_| T::default()).collect();
    entries.try_into().unwrap_or_else(|_| unreachable!("N entries were collected"))
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { directories: level() }
    }
}

impl<T: Default> Index<u32> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        let index = index as usize;
        let directory = self.directories[index / PAGE / DIRECTORY].get_or_init(level);
        &directory[index / PAGE % DIRECTORY].get_or_init(level)[index % PAGE]
    }
}

impl<T: Default> IndexMut<u32> for Table<T> {
    fn index_mut(&mut self, index: u32) -> &mut T {
        fn made<T: Default, const N: usize>(cell: &mut OnceLock<Level<T, N>>) -> &mut Level<T, N> {
            cell.get_or_init(level);
            cell.get_mut().expect("it has just been set")
        }
        let index = index as usize;
        let directory = made(&mut self.directories[index / PAGE / DIRECTORY]);
        &mut made(&mut directory[index / PAGE % DIRECTORY])[index % PAGE]
    }
}

/// Hands out runs of ids. It has a cache line to itself, since every thread writes it.
#[derive(Debug, Default)]
#[repr(align(64))]
pub struct IdCounter(AtomicU32);

impl IdCounter {
    /// Ids stay below this, which leaves their users two bits for tags.
    pub const LIMIT: u32 = 1 << 30;

    /// The first of `count` new ids.
    #[inline]
    pub fn take(&self, count: usize) -> u32 {
        let count = u32::try_from(count).unwrap_or(Self::LIMIT).min(Self::LIMIT);
        let first = self.0.fetch_add(count, Ordering::Relaxed);
        assert!(first < Self::LIMIT - count, "the analysis needs more than 2^30 ids of one kind");
        first
    }

    pub fn taken(&self) -> u32 {
        self.0.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_far_apart_are_distinct_and_start_at_the_default() {
        let table = Table::<AtomicU32>::default();
        let indices = [0, 1, 1023, 1024, 1 << 21, 1 << 31, u32::MAX];
        for (position, index) in indices.into_iter().enumerate() {
            assert_eq!(table[index].swap(position as u32 + 1, Ordering::Relaxed), 0);
        }
        assert_eq!(
            indices.map(|index| table[index].load(Ordering::Relaxed)),
            [1, 2, 3, 4, 5, 6, 7]
        );
    }

    #[test]
    #[should_panic(expected = "2^30 ids")]
    fn ids_do_not_wrap_around() {
        let counter = IdCounter::default();
        counter.take(IdCounter::LIMIT as usize - 2);
        counter.take(2);
    }
}
