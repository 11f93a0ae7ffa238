//! The domain: access paths, predicates on them, and conjunctions of those.
//!
//! An `int` that is zero counts as null, so that flags and `boolean` results are path conditions too.

use smallvec::SmallVec;
use wala_ir::FieldId;
use wala_ir::ssa::Value;

/// The most fields in a path.
const LONGEST_PATH: usize = 3;
/// The most predicates beside the root. The oldest goes first.
const MOST_CONDITIONS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Base {
    Null,
    Value(Value),
    Static(FieldId),
    /// What the method returns, in the formula that a summary starts from.
    Result,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Path {
    pub base: Base,
    length: u8,
    fields: [FieldId; LONGEST_PATH],
}

/// Why a substitution gives no path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum NoPath {
    /// It would read a field of null, so no predicate on it holds.
    Unevaluable,
    /// It would be too long, or repeat a field.
    TooLong,
}

/// It holds only if both paths can be evaluated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Condition {
    pub left: Path,
    pub right: Path,
    pub is_equal: bool,
}

/// Predicates that all hold. With none, it is true.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Disjunct {
    /// This is null. It descends from the dereferenced value, and is gone once it has met a null.
    pub root: Option<Path>,
    /// From the oldest to the newest.
    pub conditions: SmallVec<[Condition; 2]>,
}

impl Path {
    pub const NULL: Self = Self::of(Base::Null);

    pub const fn of(base: Base) -> Self {
        Self { base, length: 0, fields: [FieldId(0); LONGEST_PATH] }
    }

    pub fn value(value: Value) -> Self {
        Self::of(Base::Value(value))
    }

    /// What a field instruction names.
    pub fn field(base: Option<Value>, field: FieldId) -> Self {
        match base {
            Some(base) => {
                Self { length: 1, fields: [field, FieldId(0), FieldId(0)], ..Self::value(base) }
            }
            None => Self::of(Base::Static(field)),
        }
    }

    pub fn fields(&self) -> &[FieldId] {
        &self.fields[..usize::from(self.length)]
    }

    /// The fields that evaluating it reads, the static one included.
    pub fn reads(&self) -> impl DoubleEndedIterator<Item = FieldId> {
        let first = match self.base {
            Base::Static(field) => Some(field),
            _ => None,
        };
        first.into_iter().chain(self.fields().iter().copied())
    }

    pub fn last_read(&self) -> Option<FieldId> {
        self.reads().next_back()
    }

    /// The value, if that is all it is.
    pub fn as_value(&self) -> Option<Value> {
        match self.base {
            Base::Value(value) if self.length == 0 => Some(value),
            _ => None,
        }
    }

    /// With only its first fields.
    pub fn prefix(&self, length: usize) -> Self {
        let mut prefix = Self { length: length as u8, ..*self };
        prefix.fields[length..].fill(FieldId(0));
        prefix
    }

    pub fn starts_with(&self, prefix: &Self) -> bool {
        self.base == prefix.base && self.fields().starts_with(prefix.fields())
    }

    /// With `new` in place of the prefix `old`, if it has that prefix.
    pub fn replacing(self, old: &Self, new: &Self) -> Result<Self, NoPath> {
        if !self.starts_with(old) {
            return Ok(self);
        }
        self.fields()[old.fields().len()..].iter().try_fold(*new, |mut path, field| {
            if path.base == Base::Null {
                return Err(NoPath::Unevaluable);
            }
            if path.fields().len() == LONGEST_PATH || path.fields().contains(field) {
                return Err(NoPath::TooLong);
            }
            path.fields[usize::from(path.length)] = *field;
            path.length += 1;
            Ok(path)
        })
    }
}

impl Condition {
    pub fn is_null(path: Path, is_equal: bool) -> Self {
        Self { left: path, right: Path::NULL, is_equal }
    }

    pub fn paths(&self) -> [&Path; 2] {
        [&self.left, &self.right]
    }

    fn compares_alike(&self, other: &Self) -> bool {
        (self.left, self.right) == (other.left, other.right)
            || (self.left, self.right) == (other.right, other.left)
    }
}

impl Disjunct {
    pub fn of(root: Path) -> Self {
        Self { root: Some(root), conditions: SmallVec::new() }
    }

    pub fn is_true(&self) -> bool {
        self.root.is_none() && self.conditions.is_empty()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.root.iter().chain(self.conditions.iter().flat_map(Condition::paths))
    }

    pub fn mentions(&self, base: Base) -> bool {
        self.paths().any(|path| path.base == base)
    }

    pub fn drop_conditions(&mut self, mut is_lost: impl FnMut(&Path) -> bool) {
        self.conditions.retain(|it| !it.paths().into_iter().any(&mut is_lost));
    }

    /// Whether it holds whenever `other` does.
    pub fn subsumes(&self, other: &Self) -> bool {
        self.root == other.root && self.conditions.iter().all(|it| other.conditions.contains(it))
    }

    /// Rewrites every path at once. A condition on a path that gets too long is dropped, so that
    /// error is about the root.
    pub fn map(&mut self, rewrite: impl Fn(Path) -> Result<Path, NoPath>) -> Result<(), NoPath> {
        let mut is_false = false;
        self.conditions.retain(|it| match (rewrite(it.left), rewrite(it.right)) {
            (Ok(left), Ok(right)) => {
                (it.left, it.right) = (left, right);
                true
            }
            (left, right) => {
                is_false |= [left, right].contains(&Err(NoPath::Unevaluable));
                false
            }
        });
        if is_false {
            return Err(NoPath::Unevaluable);
        }
        self.root = self.root.map(rewrite).transpose()?;
        Ok(())
    }

    /// Removes what is true or said twice, and applies the bound. `false` if it cannot hold.
    #[must_use]
    pub fn simplify(&mut self) -> bool {
        if self.conditions.is_empty() {
            return true;
        }
        let root = self.root.map(|it| Condition::is_null(it, true));
        let mut kept = SmallVec::<[Condition; 2]>::new();
        for mut condition in std::mem::take(&mut self.conditions).into_iter().rev() {
            if condition.left == Path::NULL {
                (condition.left, condition.right) = (condition.right, condition.left);
            }
            let agrees = match root.iter().chain(&kept).find(|it| it.compares_alike(&condition)) {
                _ if condition.left == condition.right => condition.is_equal,
                Some(other) => other.is_equal == condition.is_equal,
                None => {
                    kept.push(condition);
                    true
                }
            };
            if !agrees {
                return false;
            }
        }
        kept.reverse();
        self.conditions = kept;
        let nulls = self.conditions.iter().filter(|it| it.is_equal && it.right == Path::NULL);
        let is_read_from = |null: &Path| self.paths().any(|it| it != null && it.starts_with(null));
        if nulls.map(|it| &it.left).chain(&self.root).any(is_read_from) {
            return false;
        }
        self.conditions.drain(..self.conditions.len().saturating_sub(MOST_CONDITIONS));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(value: u32, fields: &[u32]) -> Path {
        fields.iter().fold(Path::value(Value(value)), |path, field| {
            let hole = Value(u32::MAX);
            Path::field(Some(hole), FieldId(*field)).replacing(&Path::value(hole), &path).unwrap()
        })
    }

    #[test]
    fn a_path_never_reads_from_null_or_repeats_a_field() {
        let (v, v_f) = (path(0, &[]), path(0, &[7]));
        assert_eq!(v_f.replacing(&v, &path(1, &[8])), Ok(path(1, &[8, 7])));
        assert_eq!(v_f.replacing(&v_f, &Path::NULL), Ok(Path::NULL));
        assert_eq!(v_f.replacing(&v, &Path::NULL), Err(NoPath::Unevaluable));
        assert_eq!(v_f.replacing(&v, &path(1, &[7])), Err(NoPath::TooLong));
    }

    /// Two variables and one field over two objects, where 0 is null.
    #[test]
    fn simplifying_keeps_every_state_in_which_a_disjunct_holds() {
        let paths = [Path::NULL, path(0, &[]), path(1, &[]), path(0, &[7]), path(1, &[7])];
        let holds = |disjunct: &Disjunct, state: [usize; 4]| {
            let read = |path: &Path| match path.base {
                Base::Value(value) if path.fields().is_empty() => Some(state[value.index()]),
                Base::Value(value) => state[value.index()].checked_sub(1).map(|it| state[2 + it]),
                _ => Some(0),
            };
            let root = disjunct.root.map(|it| Condition::is_null(it, true));
            root.iter().chain(&disjunct.conditions).all(|it| {
                read(&it.left).zip(read(&it.right)).is_some_and(|(a, b)| (a == b) == it.is_equal)
            })
        };
        let (mut random, mut refuted) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let mut before = Disjunct::of(paths[random.usize(1..5)]);
            for _ in 0..random.usize(..6) {
                let (left, right) = (paths[random.usize(..5)], paths[random.usize(..5)]);
                before.conditions.push(Condition { left, right, is_equal: random.bool() });
            }
            let mut after = before.clone();
            let is_possible = after.simplify();
            refuted += usize::from(!is_possible);
            for state in (0..81).map(|it| [it % 3, it / 3 % 3, it / 9 % 3, it / 27]) {
                assert!(
                    !holds(&before, state) || is_possible && holds(&after, state),
                    "{before:?}"
                );
            }
        }
        assert!(refuted > 200);
    }
}
