//! The values and edge functions of constant propagation: a few constants, or anything.
//!
//! A function is a small set of terms, one for each kind of path. A term is a constant, or a chain
//! of operations on the input, in which linear maps fuse as in Sagiv, Reps and Horwitz (TCS 1996).

use std::sync::Arc;

use smallvec::SmallVec;
use wala_ir::Primitive;

use crate::dataflow::EdgeFunction;

/// A set with more members is "anything", so every loop ends.
pub(super) const MOST_MEMBERS: usize = 16;
const LONGEST_CHAIN: usize = 6;
/// In bytes. Nested calls could otherwise double a string at each level.
const LONGEST_TEXT: usize = 1 << 14;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Known {
    Null,
    Int(i32),
    Long(i64),
    Text(Arc<str>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operation {
    /// It wraps as the JVM does, at the width of its input.
    Linear {
        factor: i64,
        addend: i64,
    },
    /// Between whole numbers.
    Convert(Width),
    /// As `String.valueOf` does.
    Spell(Spelling),
    Surround {
        prefix: Arc<str>,
        suffix: Arc<str>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Width {
    Byte,
    Char,
    Short,
    Int,
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spelling {
    Plain,
    Char,
    Boolean,
}

impl Width {
    pub fn of(primitive: Primitive) -> Option<Self> {
        Some(match primitive {
            Primitive::Byte => Self::Byte,
            Primitive::Char => Self::Char,
            Primitive::Short => Self::Short,
            Primitive::Int => Self::Int,
            Primitive::Long => Self::Long,
            _ => return None,
        })
    }
}

impl Known {
    pub fn number(&self) -> Option<i64> {
        match *self {
            Self::Int(number) => Some(number.into()),
            Self::Long(number) => Some(number),
            _ => None,
        }
    }

    pub fn spelled(&self, spelling: Spelling) -> Option<Arc<str>> {
        let text = match (self, spelling) {
            (Self::Text(text), _) => return Some(Arc::clone(text)),
            (Self::Null, _) => "null".to_owned(),
            (_, Spelling::Plain) => self.number()?.to_string(),
            (_, Spelling::Boolean) => (self.number()? != 0).to_string(),
            // Half of a surrogate pair is no text of Rust's.
            (_, Spelling::Char) => char::from_u32((self.number()? as u16).into())?.to_string(),
        };
        Some(text.into())
    }
}

fn joined(parts: &[&str]) -> Option<Arc<str>> {
    (parts.iter().map(|part| part.len()).sum::<usize>() <= LONGEST_TEXT)
        .then(|| parts.concat().into())
}

impl Operation {
    fn apply(&self, input: &Known) -> Option<Known> {
        Some(match (self, input) {
            (&Self::Linear { factor, addend }, _) => {
                let result = input.number()?.wrapping_mul(factor).wrapping_add(addend);
                if let Known::Int(_) = input {
                    Known::Int(result as i32)
                } else {
                    Known::Long(result)
                }
            }
            (Self::Convert(Width::Byte), _) => Known::Int((input.number()? as i8).into()),
            (Self::Convert(Width::Char), _) => Known::Int((input.number()? as u16).into()),
            (Self::Convert(Width::Short), _) => Known::Int((input.number()? as i16).into()),
            (Self::Convert(Width::Int), _) => Known::Int(input.number()? as i32),
            (Self::Convert(Width::Long), _) => Known::Long(input.number()?),
            (&Self::Spell(spelling), _) => Known::Text(input.spelled(spelling)?),
            (Self::Surround { prefix, suffix }, Known::Text(text)) => {
                Known::Text(joined(&[prefix, text, suffix])?)
            }
            (Self::Surround { .. }, _) => return None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Constant(Known),
    Chain(Vec<Operation>),
}

impl Term {
    fn apply(&self, input: &Known) -> Option<Known> {
        match self {
            Self::Constant(known) => Some(known.clone()),
            Self::Chain(chain) => chain.iter().try_fold(input.clone(), |it, step| step.apply(&it)),
        }
    }

    fn then(&self, next: &Self) -> Option<Self> {
        use Operation::{Linear, Spell, Surround};
        let (mut chain, rest) = match (self, next) {
            (Self::Constant(known), _) => return next.apply(known).map(Self::Constant),
            (_, Self::Constant(_)) => return Some(next.clone()),
            (Self::Chain(first), Self::Chain(rest)) => (first.clone(), rest),
        };
        for operation in rest {
            match (chain.last_mut(), operation) {
                (Some(Linear { factor, addend }), &Linear { factor: by, addend: plus }) => {
                    *factor = factor.wrapping_mul(by);
                    *addend = addend.wrapping_mul(by).wrapping_add(plus);
                }
                (Some(Surround { prefix, suffix }), Surround { prefix: before, suffix: after }) => {
                    (*prefix, *suffix) = (joined(&[before, prefix])?, joined(&[suffix, after])?);
                }
                (Some(Spell(_) | Surround { .. }), Spell(_)) => {}
                _ => chain.push(operation.clone()),
            }
        }
        (chain.len() <= LONGEST_CHAIN).then_some(Self::Chain(chain))
    }
}

/// A sorted set that is not empty, or `None` for anything.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Few<T>(Option<SmallVec<[T; 1]>>);

pub(super) type Function = Few<Term>;

impl<T: Clone + Ord> Few<T> {
    pub const ANYTHING: Self = Self(None);

    /// Anything, if a member is.
    pub fn new(members: impl IntoIterator<Item = Option<T>>) -> Self {
        let members: Option<SmallVec<[T; 1]>> = members.into_iter().collect();
        Self(members.and_then(|mut members| {
            members.sort_unstable();
            members.dedup();
            (members.len() <= MOST_MEMBERS).then_some(members)
        }))
    }

    pub fn members(&self) -> Option<&[T]> {
        self.0.as_deref()
    }

    fn union(&self, other: &Self) -> Self {
        match (self.members(), other.members()) {
            (Some(one), Some(other)) => Self::new(one.iter().chain(other).cloned().map(Some)),
            _ => Self::ANYTHING,
        }
    }
}

impl Function {
    pub fn constant(known: Known) -> Self {
        Self::new([Some(Term::Constant(known))])
    }

    pub fn chain(operations: impl IntoIterator<Item = Operation>) -> Self {
        Self::new([Some(Term::Chain(operations.into_iter().collect()))])
    }

    /// What `each` makes of every input and term. A constant term needs no input.
    fn over<T: Clone + Ord>(
        &self,
        inputs: &Few<T>,
        each: impl Fn(&T, &Term) -> Option<T>,
        constant: impl Fn(Known) -> T,
    ) -> Few<T> {
        let Some(terms) = self.members() else { return Few::ANYTHING };
        let each = &each;
        match inputs.members() {
            Some(inputs) => {
                Few::new(terms.iter().flat_map(|term| inputs.iter().map(move |it| each(it, term))))
            }
            None => Few::new(terms.iter().map(|term| match term {
                Term::Constant(known) => Some(constant(known.clone())),
                Term::Chain(_) => None,
            })),
        }
    }

    fn is_identity(&self) -> bool {
        matches!(self.members(), Some([Term::Chain(chain)]) if chain.is_empty())
    }
}

impl EdgeFunction for Function {
    type Value = Few<Known>;

    fn identity() -> Self {
        Self(Some(SmallVec::from_buf([Term::Chain(Vec::new())])))
    }

    fn then(&self, next: &Self) -> Self {
        if next.is_identity() { self.clone() } else { next.over(self, Term::then, Term::Constant) }
    }

    fn join(&self, other: &Self) -> Self {
        if self == other { self.clone() } else { self.union(other) }
    }

    fn apply(&self, value: &Few<Known>) -> Few<Known> {
        self.over(value, |known, term| term.apply(known), |known| known)
    }

    fn seed_value() -> Few<Known> {
        Few::ANYTHING
    }

    fn join_values(one: &Few<Known>, other: &Few<Known>) -> Few<Known> {
        one.union(other)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn number(random: &mut Rng) -> i64 {
        [random.i64(-3..4), random.i64(..), i32::MAX.into()][random.usize(..3)]
    }

    fn known(random: &mut Rng) -> Known {
        match random.u8(..8) {
            0 => Known::Null,
            1 => Known::Text(random.alphabetic().to_string().into()),
            2 | 3 => Known::Long(number(random)),
            _ => Known::Int(number(random) as i32),
        }
    }

    fn operation(random: &mut Rng) -> Operation {
        let widths = [Width::Byte, Width::Char, Width::Short, Width::Int, Width::Long];
        let spellings = [Spelling::Plain, Spelling::Char, Spelling::Boolean];
        let [prefix, suffix] = [(); 2].map(|()| random.alphabetic().to_string().into());
        match random.u8(..8) {
            0 => Operation::Convert(widths[random.usize(..5)]),
            1 => Operation::Spell(spellings[random.usize(..3)]),
            2 => Operation::Surround { prefix, suffix },
            _ => Operation::Linear { factor: number(random), addend: number(random) },
        }
    }

    fn term(random: &mut Rng) -> Term {
        match random.u8(..4) {
            0 => Term::Constant(known(random)),
            1 => Term::Chain(Vec::new()),
            _ => Term::Chain(vec![operation(random)]),
        }
    }

    fn few<T: Clone + Ord>(random: &mut Rng, most: usize, one: fn(&mut Rng) -> T) -> Few<T> {
        let count = random.usize(1..=most);
        Few::new((0..count).map(|_| (random.u8(..40) > 0).then(|| one(random))))
    }

    fn is_within<T: Clone + Ord>(small: &Few<T>, large: &Few<T>) -> bool {
        small.union(large) == *large
    }

    #[test]
    fn joins_are_those_of_a_lattice_and_the_rest_is_monotone() {
        let random = &mut Rng::with_seed(1);
        for _ in 0..3000 {
            let [f, g, h] = [(); 3].map(|()| few(random, 8, term));
            let [x, y, z] = [(); 3].map(|()| few(random, 8, known));
            assert_eq!((f.join(&f), f.join(&g)), (f.clone(), g.join(&f)));
            assert_eq!(f.join(&g).join(&h), f.join(&g.join(&h)));
            assert_eq!((x.union(&x), x.union(&y)), (x.clone(), y.union(&x)));
            assert_eq!(x.union(&y).union(&z), x.union(&y.union(&z)));
            assert_eq!(
                [f.then(&Function::identity()), Function::identity().then(&f)],
                [f.clone(), f.clone()]
            );
            assert_eq!(Function::identity().apply(&x), x);
            assert!(is_within(&f.then(&h), &f.join(&g).then(&h)));
            assert!(is_within(&h.then(&f), &h.then(&f.join(&g))));
            assert!(is_within(&f.apply(&x), &f.apply(&x.union(&y))));
            assert_eq!(
                f.apply(&x).union(&g.apply(&x)).0.is_none() || f.join(&g).0.is_none(),
                f.join(&g).apply(&x).0.is_none()
            );
        }
    }

    /// The sets here are too small to overflow. A constant hides an earlier step that fails.
    #[test]
    fn composing_is_applying_in_turn_and_is_associative() {
        let (random, mut known_results) = (&mut Rng::with_seed(2), 0);
        for _ in 0..5000 {
            let ([f, g, h], x) = ([(); 3].map(|()| few(random, 2, term)), few(random, 2, known));
            let steps = [f.apply(&x), g.apply(&f.apply(&x)), h.apply(&g.apply(&f.apply(&x)))];
            if steps.iter().all(|step| step.members().is_some()) {
                assert_eq!(f.then(&g).then(&h).apply(&x), steps[2]);
                assert_eq!(f.then(&g.then(&h)).apply(&x), steps[2]);
                known_results += 1;
            }
        }
        assert!(known_results > 1000, "{known_results}");
    }
}
