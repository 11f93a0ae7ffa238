//! What the user asks for.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::excerpt::Excerpt;
use crate::{Result, toml_file};

/// Patches in Java source, in the order in which they are made.
///
/// `methods` is a pattern such as `com.shop.*.check*`, and `code` is statements that may use `$0`,
/// `$1`…, `$args`, `$$`, `$_`, `$e`, `$proceed` and `$cflow`, as `docs/source-patches.md` describes
/// them. Mistakes show when the patches are applied.
#[derive(Debug, Clone, Default)]
pub struct Patches {
    pub(crate) imports: Vec<Excerpt>,
    pub(crate) all: Vec<Patch>,
    pub(crate) is_nested: bool,
}

/// What [`Patches::replace`] looks for. Each goes with a pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expression {
    /// A call of a method, such as `java.io.PrintStream.print*`.
    Call,
    /// A read of a field, such as `com.shop.Cart.total`.
    Read,
    /// A write to a field.
    Write,
    /// `new`, of a class such as `java.util.ArrayList` or `java.util.ArrayList(I)V`, or of `int[]`.
    New,
    /// A cast to a class.
    Cast,
    /// `instanceof` with a class.
    InstanceOf,
}

#[derive(Debug, Clone)]
pub struct Patch {
    /// A pattern for methods, or for a member's classes.
    pub target: Excerpt,
    pub action: Action,
}

pub type Lines = RangeInclusive<u16>;

#[derive(Debug, Clone)]
pub enum Action {
    Before(Excerpt),
    After { code: Excerpt, is_finally: bool },
    Catch { code: Excerpt, exception: Option<Excerpt> },
    Body(Excerpt),
    Insert { code: Excerpt, line: u16 },
    Replace { code: Excerpt, expression: Expression, pattern: Excerpt },
    Member(Excerpt),
    Local(Excerpt),
    Cflow(Excerpt),
    RemoveLines(Lines),
    ShiftLines { lines: Lines, by: i32 },
}

impl Patches {
    /// No patches yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a patch file, which is in TOML.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        toml_file::read(path.as_ref())
    }

    /// Whether to patch the jars inside an archive too.
    pub fn nested(mut self, is_nested: bool) -> Self {
        self.is_nested = is_nested;
        self
    }

    /// An import for all snippets, such as `java.util.*` or `static java.lang.Math.max`.
    pub fn import(mut self, name: &str) -> Self {
        self.imports.push(Excerpt::alone("import", name));
        self
    }

    /// Runs when a method starts; in a constructor, after `super(…)` or `this(…)`.
    pub fn before(self, methods: &str, code: &str) -> Self {
        self.with(methods, |text| Action::Before(text(code)))
    }

    /// Runs when a method returns, with the result in `$_`.
    pub fn after(self, methods: &str, code: &str) -> Self {
        self.with(methods, |text| Action::After { code: text(code), is_finally: false })
    }

    /// Runs when a method returns, and when it throws `$e`.
    pub fn finally(self, methods: &str, code: &str) -> Self {
        self.with(methods, |text| Action::After { code: text(code), is_finally: true })
    }

    /// Runs when a method throws `$e`, an `exception`. Unless it returns or throws, `$e` goes on.
    pub fn catch(self, methods: &str, exception: &str, code: &str) -> Self {
        self.with(methods, |text| Action::Catch {
            code: text(code),
            exception: Some(text(exception)),
        })
    }

    /// Runs instead of a method's code.
    pub fn body(self, methods: &str, code: &str) -> Self {
        self.with(methods, |text| Action::Body(text(code)))
    }

    /// Runs before the code of a source line.
    pub fn insert(self, methods: &str, line: u16, code: &str) -> Self {
        self.with(methods, |text| Action::Insert { code: text(code), line })
    }

    /// Runs instead of each expression in `methods` that fits `pattern`, and sets `$_` to its value.
    pub fn replace(self, methods: &str, expression: Expression, pattern: &str, code: &str) -> Self {
        self.with(methods, |text| Action::Replace {
            code: text(code),
            expression,
            pattern: text(pattern),
        })
    }

    /// Adds fields, methods, constructors and initialisers to the classes that fit a pattern.
    pub fn member(self, classes: &str, declarations: &str) -> Self {
        self.with(classes, |text| Action::Member(text(declarations)))
    }

    /// Gives methods a variable, such as `long start`, which all their snippets share.
    pub fn local(self, methods: &str, declaration: &str) -> Self {
        self.with(methods, |text| Action::Local(text(declaration)))
    }

    /// Counts the calls of methods that are under way in each thread, for `$cflow(name)`.
    pub fn cflow(self, methods: &str, name: &str) -> Self {
        self.with(methods, |text| Action::Cflow(text(name)))
    }

    /// Removes the code of source lines.
    pub fn remove_lines(self, methods: &str, lines: RangeInclusive<u16>) -> Self {
        self.with(methods, |_| Action::RemoveLines(lines))
    }

    /// Adds a number to the source lines that stack traces and debuggers show.
    pub fn shift_lines(self, methods: &str, lines: RangeInclusive<u16>, by: i32) -> Self {
        self.with(methods, |_| Action::ShiftLines { lines, by })
    }

    fn with(
        mut self,
        target: &str,
        action: impl FnOnce(&dyn Fn(&str) -> Excerpt) -> Action,
    ) -> Self {
        let label = format!("patch {}", self.all.len() + 1);
        let text = |text: &str| Excerpt::alone(&label, text);
        self.all.push(Patch { target: text(target), action: action(&text) });
        self
    }
}
