//! What the patches do to one method. `planner.rs` works it out, and `splice.rs` carries it out.

use wala_edit::{Handle, Kind, Text};

use super::sites::Site;
use crate::compile::{Snippet, Variable};

#[derive(Default)]
pub struct Plan {
    pub(super) lines: Vec<(Handle, u16)>,
    /// Each instruction to remove, with the one to go on at.
    pub(super) removal: Vec<(Handle, Handle)>,
    pub(super) sites: Vec<(Site, Snippet)>,
    /// With whether it follows the constructor's old `super(…)`.
    pub(super) body: Option<(Snippet, bool)>,
    /// From the inside out.
    pub(super) wraps: Vec<Wrap>,
    /// The parameters that the method assigns to, each with the local that keeps its first value.
    pub(super) copies: Vec<(Kind, u16, u16)>,
    pub(super) locals: Vec<Variable>,
    pub(super) counters: Vec<Text>,
    /// The class that results are cast to, where several returns meet.
    pub(super) result_class: Option<Text>,
    /// The first of the locals that each snippet may use while it runs. A wrap has `$_` there, and
    /// `$e` two further on.
    pub(super) scratch: u16,
}

pub(super) enum Wrap {
    Before(Snippet),
    After { snippet: Snippet, is_finally: bool },
    Catch(Snippet, Text),
}
