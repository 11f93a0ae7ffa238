//! Instructions that are not yet part of a method.

use super::instruction::Target;
use crate::{Instruction, Label, Opcode, Text};

/// Instructions to put into a method, with labels, handlers and lines of their own. One fragment
/// can be put in any number of times. An [`Instruction`], an [`Opcode`] or an array or vector of
/// instructions will do for one.
#[derive(Debug, Clone, Default)]
pub struct Fragment {
    pub(super) items: Vec<(Instruction, Option<u16>)>,
    /// The item that each label stands before.
    pub(super) labels: Vec<Option<u32>>,
    pub(super) catches: Vec<Catch>,
    line: Option<u16>,
}

#[derive(Debug, Clone)]
pub(super) struct Catch {
    pub from: Label,
    pub to: Label,
    pub entry: Label,
    pub class: Option<Text>,
}

impl Fragment {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an instruction at the end.
    pub fn push(&mut self, instruction: impl Into<Instruction>) -> &mut Self {
        self.items.push((instruction.into(), self.line));
        self
    }

    /// Adds another fragment at the end, with its own labels and handlers.
    pub fn append(&mut self, other: impl Into<Fragment>) -> &mut Self {
        let other = other.into();
        let (items, labels) = (self.items.len() as u32, self.labels.len() as u32);
        let shift = |label: Label| match label.0 {
            Target::InFragment(number) => Label(Target::InFragment(labels + number)),
            _ => label,
        };
        self.labels.extend(other.labels.iter().map(|place| place.map(|it| items + it)));
        for (mut instruction, line) in other.items {
            instruction.retarget(shift);
            self.items.push((instruction, line.or(self.line)));
        }
        self.catches.extend(other.catches.into_iter().map(|it| Catch {
            from: shift(it.from),
            to: shift(it.to),
            entry: shift(it.entry),
            class: it.class,
        }));
        self
    }

    /// A label for this fragment alone, which must be [placed](Self::place) if it is used.
    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(Target::InFragment(self.labels.len() as u32 - 1))
    }

    /// Puts one of its labels before whatever comes next. At the very end, that is a `nop`.
    pub fn place(&mut self, label: Label) -> &mut Self {
        if let Target::InFragment(number) = label.0
            && let Some(place) = self.labels.get_mut(number as usize)
        {
            *place = Some(self.items.len() as u32);
        }
        self
    }

    /// Sends what is thrown from the label `from` up to the label `to` to `entry`. A `class` of
    /// `None` catches everything. These handlers are tried in order, and before the method's.
    pub fn catch(
        &mut self,
        from: Label,
        to: Label,
        entry: Label,
        class: Option<&str>,
    ) -> &mut Self {
        self.catches.push(Catch { from, to, entry, class: class.map(Text::from) });
        self
    }

    /// The source line of what is added from now on. Without one, an instruction takes the line of
    /// the place where it is put.
    pub fn line(&mut self, line: u16) -> &mut Self {
        self.line = Some(line);
        self
    }

    /// Its instructions, in order.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> + ExactSizeIterator {
        self.items.iter().map(|it| &it.0)
    }

    pub(super) fn position(&self, label: Label) -> Option<usize> {
        match label.0 {
            Target::InFragment(number) => Some((*self.labels.get(number as usize)?)? as usize),
            _ => None,
        }
    }

    /// Every label that control can reach.
    pub(super) fn targets(&self) -> impl Iterator<Item = Label> {
        self.instructions()
            .flat_map(Instruction::targets)
            .chain(self.catches.iter().map(|it| it.entry))
    }

    pub(super) fn retarget(&mut self, change: impl Fn(Label) -> Label) {
        self.items.iter_mut().for_each(|it| it.0.retarget(&change));
        self.catches.iter_mut().for_each(|it| it.entry = change(it.entry));
    }
}

impl FromIterator<Instruction> for Fragment {
    fn from_iter<I: IntoIterator<Item = Instruction>>(instructions: I) -> Self {
        Self { items: instructions.into_iter().map(|it| (it, None)).collect(), ..Self::default() }
    }
}

impl From<Instruction> for Fragment {
    fn from(instruction: Instruction) -> Self {
        [instruction].into()
    }
}

impl From<Opcode> for Fragment {
    fn from(opcode: Opcode) -> Self {
        Instruction::from(opcode).into()
    }
}

impl<const N: usize> From<[Instruction; N]> for Fragment {
    fn from(instructions: [Instruction; N]) -> Self {
        Self::from_iter(instructions)
    }
}

impl From<Vec<Instruction>> for Fragment {
    fn from(instructions: Vec<Instruction>) -> Self {
        Self::from_iter(instructions)
    }
}

impl From<&Fragment> for Fragment {
    fn from(fragment: &Fragment) -> Self {
        fragment.clone()
    }
}
