//! Lists for the numbers from zero, in two allocations.

pub struct Adjacency<T> {
    /// Where each list starts, and where the last ends.
    starts: Box<[u32]>,
    items: Box<[T]>,
}

impl<T: Copy> Adjacency<T> {
    /// Each of the `count` lists has its items in the order of `pairs`.
    pub fn new(count: usize, pairs: &[(u32, T)]) -> Self {
        assert!(u32::try_from(pairs.len()).is_ok(), "a graph has more than 2^32 edges");
        let mut starts = vec![0; count + 1];
        pairs.iter().for_each(|(list, _)| starts[*list as usize] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items = Box::from_iter(pairs.iter().map(|pair| pair.1));
        for &(list, item) in pairs.iter().rev() {
            starts[list as usize] -= 1;
            items[starts[list as usize] as usize] = item;
        }
        Self { starts: starts.into(), items }
    }

    /// Each list is sorted, and has no item twice.
    pub fn of_sets(count: usize, mut pairs: Vec<(u32, T)>) -> Self
    where
        T: Ord,
    {
        pairs.sort_unstable();
        pairs.dedup();
        Self::new(count, &pairs)
    }

    #[inline]
    pub fn of(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }
}
