//! Writes a synthetic body. The builder places the phis, and checks the result.

use bumpalo::Bump;

use super::construction::{BadRead, Construction, Unfinished};
use super::{BlockId, Body, CheckError, Constant, Handler, HandlerList, Op, Value, Variable};
use crate::{InvokeKind, Kind, MethodRef, Program, TypeId};

/// Stands in after a mistake, so that the caller can go on to the end.
const NO_VALUE: Value = Value(u32::MAX);

/// What is wrong with a synthetic body.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BuildError {
    #[error("instruction {offset} reads `{variable}`, which some path has not assigned")]
    Undefined { variable: String, offset: u32 },
    #[error("`{variable}` is of kind {declared}, and instruction {offset} assigns it kind {found}")]
    WrongKind { variable: String, offset: u32, declared: Kind, found: Kind },
    #[error("instruction {offset} follows a jump, and is in no block")]
    AfterJump { offset: u32 },
    #[error("a block is entered twice, the second time at instruction {offset}")]
    EnteredTwice { offset: u32 },
    #[error("instruction {offset} has no result to use")]
    NoResult { offset: u32 },
    #[error("instruction {offset} is given a {what} that this builder did not make")]
    Foreign { what: &'static str, offset: u32 },
    #[error("it keeps too many variables live across too many blocks")]
    TooLarge,
    #[error(transparent)]
    Invalid(#[from] CheckError),
}

/// Collects a body's instructions, block by block. Mistakes are reported by [`Builder::build`].
pub struct Builder<'a> {
    program: &'a Program,
    construction: Construction<'a>,
    parameter_count: usize,
    variables: Vec<(String, Kind)>,
    entered: Vec<bool>,
    handlers: Option<HandlerList>,
    /// Whether the current block can take more instructions.
    open: bool,
    offset: u32,
    error: Option<BuildError>,
}

impl Builder<'_> {
    /// Runs `write` at the start of a body with these parameters (the receiver first) and result.
    pub fn build(
        program: &Program,
        parameters: &[TypeId],
        result: Option<TypeId>,
        write: impl FnOnce(&mut Builder),
    ) -> Result<Body, BuildError> {
        let scratch = Bump::new();
        let mut builder = Builder {
            program,
            construction: Construction::new(&scratch, parameters.into(), result, 8),
            parameter_count: parameters.len(),
            variables: Vec::new(),
            entered: vec![true],
            handlers: None,
            open: true,
            offset: 0,
            error: None,
        };
        write(&mut builder);
        let Builder { construction, variables, error, .. } = builder;
        error.map_or(Ok(()), Err)?;
        let body = construction.finish().map_err(|unfinished| match unfinished {
            Unfinished::BadRead(BadRead { variable, offset, .. }) => {
                BuildError::Undefined { variable: variables[variable.index()].0.clone(), offset }
            }
            Unfinished::TooLarge => BuildError::TooLarge,
        })?;
        super::check::check_form(program, &body)?;
        Ok(body)
    }

    /// Using a parameter that the body does not have is an error.
    pub fn parameter(&self, index: usize) -> Value {
        if index < self.parameter_count { Value::at(index) } else { NO_VALUE }
    }

    /// Whether the current block can take more instructions.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// `None` for a value that this builder did not make.
    pub fn kind(&self, value: Value) -> Option<Kind> {
        self.construction.has_value(value).then(|| self.construction.kind(value))
    }

    /// A variable that may be assigned many times. Its values carry its name.
    pub fn variable(&mut self, name: &str, kind: Kind) -> Variable {
        self.variables.push((name.to_owned(), kind));
        Variable::at(self.variables.len() - 1)
    }

    pub fn assign(&mut self, variable: Variable, value: Value) {
        if !self.expect_variable(variable) || !self.expect_value(value) {
            return;
        }
        let (name, declared) = self.variables[variable.index()].clone();
        let found = self.construction.kind(value);
        if found != declared {
            return self.fail(BuildError::WrongKind {
                variable: name,
                offset: self.offset,
                declared,
                found,
            });
        }
        if self.expect_open() {
            self.construction.name(value, self.program.symbol(&name));
            self.construction.write(variable, value);
        }
    }

    pub fn read(&mut self, variable: Variable) -> Value {
        if !self.expect_variable(variable) {
            return NO_VALUE;
        }
        let (name, kind) = &self.variables[variable.index()];
        let value = self.construction.read(variable, *kind, self.offset);
        let value = value.expect("`assign` lets a variable hold only its own kind");
        self.construction.name(value, self.program.symbol(name));
        value
    }

    /// Adds an instruction, and returns its result if it has one. Jumps go through [`Self::jump`].
    pub fn emit(&mut self, op: Op) -> Option<Value> {
        self.expect_open();
        op.operands().into_iter().for_each(|operand| _ = self.expect_value(operand));
        let (ends_block, may_throw) = (op.jump_targets().is_some(), op.may_throw());
        let kind = op.result_kind(self.program);
        let result = self.construction.emit(self.offset, op, kind);
        self.offset += 1;
        self.open &= !ends_block;
        if may_throw && let Some(handlers) = self.handlers {
            self.construction.set_handlers(handlers);
            if !ends_block {
                let next = self.block();
                self.enter(next);
            }
        }
        result
    }

    /// Adds an instruction that has a result.
    pub fn value(&mut self, op: Op) -> Value {
        let offset = self.offset;
        self.emit(op).unwrap_or_else(|| {
            self.fail(BuildError::NoResult { offset });
            self.constant(Constant::Null)
        })
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.value(Op::Constant(constant))
    }

    pub fn call(
        &mut self,
        kind: InvokeKind,
        method: MethodRef,
        arguments: &[Value],
    ) -> Option<Value> {
        self.emit(Op::Invoke { kind, method, arguments: arguments.into() })
    }

    /// Makes an object of the constructor's class, and runs the constructor on it.
    pub fn construct(&mut self, constructor: MethodRef, arguments: &[Value]) -> Value {
        let object = self.value(Op::New(constructor.class));
        self.call(InvokeKind::Special, constructor, &[&[object], arguments].concat());
        object
    }

    /// A block to jump to, and to [`enter`](Self::enter) later.
    pub fn block(&mut self) -> BlockId {
        self.entered.push(false);
        self.construction.new_block(0)
    }

    /// Goes on in `block`. The current block falls into it unless it has ended.
    pub fn enter(&mut self, block: BlockId) {
        if !self.expect_block(block) {
            return;
        }
        if self.open {
            self.goto(block);
        }
        if std::mem::replace(&mut self.entered[block.index()], true) {
            self.fail(BuildError::EnteredTwice { offset: self.offset });
        }
        self.construction.enter(block);
        self.open = true;
    }

    pub fn goto(&mut self, target: BlockId) {
        if self.expect_open() && self.expect_block(target) {
            self.construction.add_successor(target);
        }
        self.open = false;
    }

    /// Ends the block with an `If` or a `Switch`, and its targets in [`super::Block`]'s order.
    pub fn jump(&mut self, op: Op, targets: &[BlockId]) {
        self.emit(op);
        for &target in targets {
            if self.expect_block(target) {
                self.construction.add_successor(target);
            }
        }
    }

    /// Puts the instructions that follow under these handlers, or under none. A handler's block
    /// starts with `Op::Catch`.
    pub fn set_handlers(&mut self, handlers: &[Handler]) {
        handlers.iter().for_each(|handler| _ = self.expect_block(handler.block));
        self.handlers =
            (!handlers.is_empty()).then(|| self.construction.new_handler_list(handlers.into()));
    }

    fn expect_open(&mut self) -> bool {
        if !self.open {
            self.fail(BuildError::AfterJump { offset: self.offset });
        }
        self.open
    }

    fn expect_value(&mut self, value: Value) -> bool {
        self.expect_own(self.construction.has_value(value), "value")
    }

    fn expect_variable(&mut self, variable: Variable) -> bool {
        self.expect_own(variable.index() < self.variables.len(), "variable")
    }

    /// Nothing may lead to the entry block, which [`Self::block`] never hands out.
    fn expect_block(&mut self, block: BlockId) -> bool {
        self.expect_own((1..self.entered.len()).contains(&block.index()), "block")
    }

    fn expect_own(&mut self, is_own: bool, what: &'static str) -> bool {
        if !is_own {
            self.fail(BuildError::Foreign { what, offset: self.offset });
        }
        is_own
    }

    fn fail(&mut self, error: BuildError) {
        self.error.get_or_insert(error);
    }
}
