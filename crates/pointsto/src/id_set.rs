//! Sets of small integers: the solver's points-to sets.
//!
//! A set is a bitmap in 32-bit words. While few of its words are used it lists those, the first
//! of them inline; after that it holds them all, and unions run a vector register at a time.

use thin_vec::ThinVec;

use crate::few::Few;

/// Words are compared in blocks of this many, which the compiler turns into vector instructions.
const BLOCK: usize = 16;
/// A set turns dense once it uses this many words, and one in `DENSE_SHARE` of those it spans.
const DENSE_WORDS: usize = 24;
const DENSE_SHARE: usize = 6;

/// The members from `32 * index` on. Lists of words are sorted, and hold no empty one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Word {
    index: u32,
    bits: u32,
}

impl Word {
    #[inline]
    pub fn of(id: u32) -> Self {
        Self { index: id / 32, bits: 1 << (id % 32) }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum IdSet {
    Sparse(Few<Word>),
    /// Never empty, and a whole number of blocks long.
    Dense(ThinVec<u32>),
}

/// A set that never changes, and so has no room to spare.
pub(crate) enum FrozenSet {
    Sparse(Box<[Word]>),
    Dense(Box<[u32]>),
}

/// A borrowed set.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Ids<'a> {
    Sparse(&'a [Word]),
    Dense(&'a [u32]),
}

/// A reusable buffer for a set that is made in ascending order.
#[derive(Debug, Default)]
pub(crate) struct Batch(Vec<Word>);

impl Batch {
    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds an id that is no less than the last.
    #[inline]
    pub fn push(&mut self, id: u32) {
        let word = Word::of(id);
        match self.0.last_mut() {
            Some(last) if last.index == word.index => last.bits |= word.bits,
            _ => self.0.push(word),
        }
    }

    #[inline]
    pub fn ids(&self) -> Ids<'_> {
        Ids::Sparse(&self.0)
    }

    #[inline]
    fn push_word(&mut self, index: u32, bits: u32) {
        if bits != 0 {
            self.0.push(Word { index, bits });
        }
    }

    /// Becomes the members of `a` that are in `b`.
    pub fn set_to_intersection(&mut self, a: Ids, b: Ids) {
        let (short, long) = if a.word_count() <= b.word_count() { (a, b) } else { (b, a) };
        self.set_to(short, long, |a, b| a & b);
    }

    /// Becomes the members of `a` that are not in `b`.
    #[inline]
    pub fn set_to_difference(&mut self, a: Ids, b: Ids) {
        self.set_to(a, b, |a, b| a & !b);
    }

    /// `combine` picks some of the bits of its first word.
    #[inline]
    fn set_to(&mut self, a: Ids, b: Ids, combine: impl Fn(u32, u32) -> u32) {
        self.clear();
        let (Ids::Dense(a), Ids::Dense(b)) = (a, b) else {
            let mut other = b.cursor();
            return a.for_each_word(|word| {
                self.push_word(word.index, combine(word.bits, other.bits_at(word.index)))
            });
        };
        for (block, (a, b)) in paired_blocks(a, b).enumerate() {
            let picked: [u32; BLOCK] = std::array::from_fn(|lane| combine(a[lane], b[lane]));
            if picked.iter().fold(0, |any, bits| any | bits) != 0 {
                (0..BLOCK)
                    .for_each(|lane| self.push_word((block * BLOCK + lane) as u32, picked[lane]));
            }
        }
    }
}

/// Each block of `a`, with the block of `b` in the same place.
#[inline]
fn paired_blocks<'a>(
    a: &'a [u32],
    b: &'a [u32],
) -> impl Iterator<Item = (&'a [u32; BLOCK], &'a [u32; BLOCK])> {
    let b = b.as_chunks().0;
    a.as_chunks().0.iter().enumerate().map(|(block, a)| (a, b.get(block).unwrap_or(&[0; BLOCK])))
}

/// A set's size and hash. That of a union of disjoint sets is the sum of theirs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Digest {
    hash: u64,
    pub len: u32,
}

impl std::ops::Add for Digest {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { hash: self.hash.wrapping_add(other.hash), len: self.len + other.len }
    }
}

/// Reads a set's words at ascending indices.
struct Cursor<'a>(Ids<'a>);

impl Cursor<'_> {
    #[inline]
    fn bits_at(&mut self, index: u32) -> u32 {
        match &mut self.0 {
            Ids::Dense(words) => words.get(index as usize).copied().unwrap_or(0),
            Ids::Sparse(words) => {
                *words = &words[skip_below(words, index)..];
                words.first().filter(|word| word.index == index).map_or(0, |word| word.bits)
            }
        }
    }
}

/// How many words come before `index`. It is quick when that is few, and when it is many.
#[inline]
fn skip_below(words: &[Word], index: u32) -> usize {
    const NEAR: usize = 4;
    match words.iter().take(NEAR).position(|word| word.index >= index) {
        Some(near) => near,
        None => words.partition_point(|word| word.index < index),
    }
}

impl<'a> Ids<'a> {
    pub const EMPTY: Self = Ids::Sparse(&[]);

    pub fn digest(self) -> Digest {
        let mut digest = Digest::default();
        self.for_each_word(|Word { index, bits }| {
            let spread = u64::from(index + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let weight = (spread ^ spread >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) | 1;
            digest =
                digest + Digest { hash: weight.wrapping_mul(bits.into()), len: bits.count_ones() };
        });
        digest
    }

    #[inline]
    pub fn contains(self, id: u32) -> bool {
        let word = Word::of(id);
        self.cursor().bits_at(word.index) & word.bits != 0
    }

    pub fn is_subset(self, other: Ids) -> bool {
        let mut outside = 0;
        if let (Ids::Dense(own), Ids::Dense(other)) = (self, other) {
            let (common, beyond) = own.split_at(own.len().min(other.len()));
            outside =
                common.iter().zip(other).fold(0, |outside, (own, other)| outside | own & !other);
            return beyond.iter().fold(outside, |outside, own| outside | own) == 0;
        }
        let mut other = other.cursor();
        self.for_each_word(|word| outside |= word.bits & !other.bits_at(word.index));
        outside == 0
    }

    /// Whether it has more members than this.
    #[inline]
    pub fn exceeds(self, count: u32) -> bool {
        match self {
            Ids::Sparse(words) if words.len() <= count as usize => {
                words.iter().map(|word| word.bits.count_ones()).sum::<u32>() > count
            }
            Ids::Sparse(_) => true,
            Ids::Dense(_) => count < DENSE_WORDS as u32 || self.digest().len > count,
        }
    }

    /// One more than the index of the last word.
    fn span(self) -> usize {
        match self {
            Ids::Sparse(words) => words.last().map_or(0, |last| last.index as usize + 1),
            Ids::Dense(words) => words.len(),
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        matches!(self, Ids::Sparse([]))
    }

    #[inline]
    pub fn word_count(self) -> usize {
        match self {
            Ids::Sparse(words) => words.len(),
            Ids::Dense(words) => words.len(),
        }
    }

    /// In ascending order.
    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(u32)) {
        self.for_each_word(|Word { index, mut bits }| {
            while bits != 0 {
                visit(index * 32 + bits.trailing_zeros());
                bits &= bits - 1;
            }
        });
    }

    /// A few members, from all over the set.
    pub fn sample(self) -> impl Iterator<Item = u32> {
        const SAMPLES: usize = 12;
        let count = self.word_count();
        let word = move |at: usize| match self {
            Ids::Sparse(words) => words[at],
            Ids::Dense(words) => Word { index: at as u32, bits: words[at] },
        };
        let starts = (0..count).step_by(count / SAMPLES + 1);
        let words =
            starts.filter_map(move |start| (start..count).map(word).find(|it| it.bits != 0));
        words.map(|word| word.index * 32 + word.bits.trailing_zeros())
    }

    #[cfg(test)]
    fn to_vec(self) -> Vec<u32> {
        let mut ids = Vec::new();
        self.for_each(|id| ids.push(id));
        ids
    }

    #[inline]
    fn for_each_word(self, mut visit: impl FnMut(Word)) {
        match self {
            Ids::Sparse(words) => words.iter().copied().for_each(visit),
            Ids::Dense(words) => {
                let used = (0..).zip(words).filter(|(_, bits)| **bits != 0);
                used.for_each(|(index, &bits)| visit(Word { index, bits }));
            }
        }
    }

    fn cursor(self) -> Cursor<'a> {
        Cursor(self)
    }
}

impl Default for IdSet {
    fn default() -> Self {
        IdSet::Sparse(Few::None)
    }
}

impl From<Ids<'_>> for IdSet {
    #[inline]
    fn from(ids: Ids) -> Self {
        match ids {
            Ids::Dense(words) => IdSet::Dense(words.into()),
            Ids::Sparse(words) => {
                let mut set = IdSet::Sparse(Few::from_slice(words));
                set.densify_if_full();
                set
            }
        }
    }
}

/// Whether a set that uses this many of the words that it spans is better kept dense.
#[inline]
fn is_full(used: usize, span: usize) -> bool {
    used >= DENSE_WORDS && used * DENSE_SHARE >= span
}

impl FrozenSet {
    pub fn union_of(a: Ids, b: Ids) -> Self {
        let span = a.span().max(b.span());
        if let (Ids::Sparse(a), Ids::Sparse(b)) = (a, b) {
            let words = merged(a, b);
            if !is_full(words.len(), span) {
                return Self::Sparse(words.into());
            }
        }
        let mut words = Vec::with_capacity(span.next_multiple_of(BLOCK));
        if let Ids::Dense(first) = a {
            words.extend_from_slice(first);
        }
        words.resize(span.next_multiple_of(BLOCK), 0);
        let mut add = |word: Word| words[word.index as usize] |= word.bits;
        if let Ids::Sparse(_) = a {
            a.for_each_word(&mut add);
        }
        b.for_each_word(add);
        Self::Dense(words.into())
    }

    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Sparse(words) => size_of_val(&**words),
            Self::Dense(words) => size_of_val(&**words),
        }
    }

    #[inline]
    pub fn ids(&self) -> Ids<'_> {
        match self {
            Self::Sparse(words) => Ids::Sparse(words),
            Self::Dense(words) => Ids::Dense(words),
        }
    }
}

/// It copies whole runs of `long`.
fn merged(mut long: &[Word], short: &[Word]) -> Vec<Word> {
    let mut words = Vec::with_capacity(long.len() + short.len());
    for &Word { index, mut bits } in short {
        let (before, rest) = long.split_at(skip_below(long, index));
        words.extend_from_slice(before);
        long = rest;
        if let [same, rest @ ..] = long
            && same.index == index
        {
            (bits, long) = (bits | same.bits, rest);
        }
        words.push(Word { index, bits });
    }
    words.extend_from_slice(long);
    words
}

impl IdSet {
    #[inline]
    pub fn ids(&self) -> Ids<'_> {
        match self {
            IdSet::Sparse(words) => Ids::Sparse(words),
            IdSet::Dense(words) => Ids::Dense(words),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ids().is_empty()
    }

    /// Whether the id was new.
    #[inline]
    pub fn insert(&mut self, id: u32) -> bool {
        let is_new = !self.ids().contains(id);
        if is_new {
            self.add_words(&[Word::of(id)], |_, _| {});
        }
        is_new
    }

    #[inline]
    pub fn union(&mut self, other: Ids) {
        match other {
            _ if self.is_empty() => *self = other.into(),
            Ids::Sparse(words) => self.add_words(words, |_, _| {}),
            Ids::Dense(words) => {
                self.dense(words.len())
                    .iter_mut()
                    .zip(words)
                    .for_each(|(own, other)| *own |= other);
            }
        }
    }

    /// Adds `other`, and sets `fresh` to what was not there before.
    #[inline]
    pub fn union_noting(&mut self, other: Ids, fresh: &mut Batch) {
        fresh.clear();
        if let Ids::Sparse(words) = other {
            return self.add_words(words, |index, bits| fresh.push_word(index, bits));
        }
        fresh.set_to_difference(other, self.ids());
        self.union(other);
    }

    /// Tells `note` the new bits of each word, in ascending order.
    #[inline]
    fn add_words(&mut self, words: &[Word], mut note: impl FnMut(u32, u32)) {
        let Some(last) = words.last() else { return };
        let own = match self {
            IdSet::Sparse(own) => own,
            IdSet::Dense(_) => {
                let own = self.dense(last.index as usize + 1);
                for word in words {
                    let own = &mut own[word.index as usize];
                    note(word.index, word.bits & !*own);
                    *own |= word.bits;
                }
                return;
            }
        };
        let (slice, mut position, mut absent) = (&mut **own, 0, 0);
        for word in words {
            position += skip_below(&slice[position..], word.index);
            match slice.get_mut(position).filter(|own| own.index == word.index) {
                Some(own) => {
                    note(word.index, word.bits & !own.bits);
                    own.bits |= word.bits;
                }
                None => {
                    note(word.index, word.bits);
                    absent += 1;
                }
            }
        }
        if absent == 0 {
            return;
        }
        if own.is_empty() {
            *own = Few::from_slice(words);
        } else {
            merge_absent(own.spill(), words, absent);
        }
        self.densify_if_full();
    }

    #[inline]
    fn densify_if_full(&mut self) {
        if let IdSet::Sparse(words) = self
            && is_full(words.len(), Ids::Sparse(words).span())
        {
            self.dense(0);
        }
    }

    /// Its words as a dense bitmap of at least this length.
    #[inline]
    fn dense(&mut self, length: usize) -> &mut [u32] {
        if !matches!(self, IdSet::Dense(words) if words.len() >= length) {
            self.grow(length);
        }
        let IdSet::Dense(words) = self else { unreachable!("`grow` leaves it dense") };
        words
    }

    #[inline(never)]
    fn grow(&mut self, length: usize) {
        match self {
            IdSet::Dense(words) => {
                words.resize(length.next_multiple_of(BLOCK), 0);
            }
            IdSet::Sparse(words) => {
                let spanned = words.last().map_or(0, |last| last.index as usize + 1);
                let mut dense = thin_vec::thin_vec![0; length.max(spanned).next_multiple_of(BLOCK)];
                words.iter().for_each(|word| dense[word.index as usize] = word.bits);
                *self = IdSet::Dense(dense);
            }
        }
    }
}

/// Inserts the `absent` many of `words` whose index `own` lacks, from the back and in place.
fn merge_absent(own: &mut ThinVec<Word>, words: &[Word], mut absent: usize) {
    let mut unmoved = own.len();
    own.resize(unmoved + absent, words[0]);
    let own = &mut own[..];
    for word in words.iter().rev() {
        while unmoved > 0 && own[unmoved - 1].index > word.index {
            unmoved -= 1;
            own[unmoved + absent] = own[unmoved];
        }
        if unmoved == 0 || own[unmoved - 1].index != word.index {
            absent -= 1;
            own[unmoved + absent] = *word;
            if absent == 0 {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Sizes and spreads that give inline, sparse and dense sets.
    fn members() -> impl Strategy<Value = BTreeSet<u32>> {
        let shapes = prop::sample::select(vec![(3, 40), (30, 3000), (400, 3000), (100, 200_000)]);
        shapes
            .prop_flat_map(|(size, spread)| prop::collection::btree_set(0..spread as u32, 0..size))
    }

    fn set(members: &BTreeSet<u32>) -> IdSet {
        let mut set = IdSet::default();
        members.iter().rev().for_each(|id| assert!(set.insert(*id) && !set.insert(*id)));
        set
    }

    fn listed<'a>(members: impl IntoIterator<Item = &'a u32>) -> Vec<u32> {
        members.into_iter().copied().collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

        #[test]
        fn operations_agree_with_a_tree_set(a in members(), b in members()) {
            let (mut union, other, mut batch) = (set(&a), set(&b), Batch::default());
            batch.set_to_intersection(union.ids(), other.ids());
            prop_assert_eq!(batch.ids().to_vec(), listed(a.intersection(&b)));
            prop_assert_eq!(batch.ids().is_empty(), a.is_disjoint(&b));
            batch.set_to_difference(union.ids(), other.ids());
            prop_assert_eq!(batch.ids().to_vec(), listed(a.difference(&b)));
            union.union_noting(other.ids(), &mut batch);
            prop_assert_eq!(batch.ids().to_vec(), listed(b.difference(&a)));
            prop_assert_eq!(union.ids().to_vec(), listed(a.union(&b)));
            prop_assert_eq!(FrozenSet::union_of(set(&a).ids(), other.ids()).ids().to_vec(), listed(a.union(&b)));
            prop_assert_eq!(union.ids().digest(), set(&a).ids().digest() + batch.ids().digest());
            prop_assert!(other.ids().is_subset(union.ids()));
            prop_assert_eq!(union.ids().is_subset(other.ids()), a.is_subset(&b));
            prop_assert_eq!([2, 20].map(|count| other.ids().exceeds(count)), [b.len() > 2, b.len() > 20]);
        }

        #[test]
        fn union_is_a_join(a in members(), b in members(), c in members()) {
            let join = |a: &IdSet, b: &IdSet| {
                let mut joined = a.clone();
                joined.union(b.ids());
                joined
            };
            let (a, b, c) = (set(&a), set(&b), set(&c));
            let same = |a: IdSet, b: IdSet| a.ids().to_vec() == b.ids().to_vec();
            prop_assert!(same(join(&a, &a), a.clone()));
            prop_assert!(same(join(&a, &IdSet::default()), a.clone()));
            prop_assert!(same(join(&a, &b), join(&b, &a)));
            prop_assert!(same(join(&join(&a, &b), &c), join(&a, &join(&b, &c))));
        }
    }
}
