//! Reduces a summary to what the type-based algorithms need of it. Each algorithm's own rule for a
//! call is here.

use smallvec::smallvec;
use wala_ir::{Access, MethodId, Program, Symbol, TypeId};

use super::by_name::Name;
use super::questions::{Within, narrow};
use super::receivers::{Origin, Receivers};
use super::this_sets::ThisUse;
use super::{Among, Question, TypeAlgorithm};
use crate::{
    Call, Callee, Dispatch, EdgeKind, FoundCall, GapKind, Literal, Omission, Purpose, Reached,
    Selector, SourceType, SourceTypes, Statement, Summary, Targets, Typed, UnreadTypes, Watch,
};

pub(super) enum Ask {
    Name(Name),
    Question(Question),
}

pub(super) struct Digest {
    pub reached: Reached,
    /// If not, it is something that a plug-in adds.
    pub is_own_code: bool,
    /// One for each of its calls with `Targets::Shared`, whose position is not yet set.
    pub asked: Vec<Ask>,
    pub this: ThisUse,
    pub instantiated: Vec<TypeId>,
    pub literals: Vec<Literal>,
    pub takes_classes: bool,
    pub watches: Vec<Watch>,
}

pub(super) struct Digester<'a> {
    pub program: &'a Program,
    pub algorithm: TypeAlgorithm,
    pub types: &'a dyn SourceTypes,
}

impl Digester<'_> {
    /// Of a method's own code.
    pub fn method(&self, method: MethodId, summary: Summary) -> Digest {
        let mut digest = self.digest(Some(method), true, summary);
        if self.algorithm >= TypeAlgorithm::Expanded {
            digest.reached.omissions.extend(self.unread_types(method));
        }
        let is_about_this =
            |it: &Ask| matches!(it, Ask::Question(it) if it.among == Among::This(method));
        if self.algorithm == TypeAlgorithm::ExpandedThis
            && digest.this.passed.is_empty()
            && !digest.asked.iter().any(is_about_this)
        {
            digest.this.unneeded = Some(method);
        }
        digest
    }

    /// Of what a plug-in adds to a method, or to the start of the program.
    pub fn addition(&self, method: Option<MethodId>, summary: Summary) -> Digest {
        self.digest(method, false, summary)
    }

    fn digest(&self, method: Option<MethodId>, is_own_code: bool, summary: Summary) -> Digest {
        let receivers = (self.algorithm >= TypeAlgorithm::Bounds && !summary.calls.is_empty())
            .then(|| Receivers::new(self.program, method.filter(|_| is_own_code), &summary));
        let Summary { statements, calls, watches, casts, omissions, .. } = summary;
        let failing_casts = casts.iter().map(|cast| (cast.offset, cast.ty)).collect();
        let mut digest = Digest {
            reached: Reached {
                method,
                calls: Vec::with_capacity(calls.len()),
                omissions,
                failing_casts,
            },
            is_own_code,
            asked: Vec::new(),
            this: ThisUse::default(),
            instantiated: Vec::new(),
            literals: Vec::new(),
            takes_classes: false,
            watches: watches.into_iter().filter(|it| it.purpose == Purpose::Calls).collect(),
        };
        let goes_by_name =
            matches!(self.algorithm, TypeAlgorithm::Names | TypeAlgorithm::InstantiatedNames);
        let is_source_code =
            goes_by_name && method.is_some_and(|it| self.types.compiled(self.program.class_of(it)));
        for call in &calls {
            let takes_overloads = is_source_code && call.kind == EdgeKind::Direct;
            match (self.only_target(call.callee, takes_overloads), call.callee, &receivers) {
                (Some(target), ..) => {
                    digest.add_call(call, Targets::One(target));
                    receivers
                        .iter()
                        .for_each(|it| self.pass_this(call, target, it, &mut digest.this));
                }
                (None, Callee::Static(_), _) => unreachable!("it has one target"),
                (None, Callee::Instance(Dispatch { bound, selector }), _) if goes_by_name => {
                    let (name, descriptor) = selector.name(self.program);
                    digest.ask(call, Ask::Name((name, (!takes_overloads).then_some(descriptor))));
                    if self.may_be_inherited_unseen(selector) {
                        let (among, within) = (Among::Instantiated, smallvec![bound]);
                        digest.ask(call, Ask::Question(Question { selector, among, within }));
                    }
                }
                (None, Callee::Instance(Dispatch { bound, selector }), None) => {
                    let (among, within) = (Among::Instantiated, smallvec![bound]);
                    digest.ask(call, Ask::Question(Question { selector, among, within }));
                }
                (None, Callee::Instance(dispatch), Some(receivers)) => {
                    for question in self.questions(call, dispatch, receivers) {
                        digest.ask(call, Ask::Question(question));
                    }
                }
            }
        }
        for statement in statements {
            match statement {
                Statement::New { ty, .. } | Statement::Shared { ty, .. } => {
                    digest.instantiated.push(ty)
                }
                Statement::Literal { literal, .. } => digest.literals.push(literal),
                Statement::ClassOf { .. } => digest.takes_classes = true,
                _ => {}
            }
        }
        digest.instantiated.sort_unstable();
        digest.instantiated.dedup();
        digest
    }

    /// The target of a call that has it whatever is instantiated.
    fn only_target(&self, callee: Callee, takes_overloads: bool) -> Option<MethodId> {
        let (bound, id) = match callee {
            Callee::Static(method) => return Some(method),
            Callee::Instance(Dispatch { bound, selector: Selector::Fixed(id) }) => (bound, id),
            Callee::Instance(_) => return None,
        };
        let (program, method) = (self.program, self.program.method(id));
        // A final method is called virtually, as all those of a Scala `object` are.
        let is_final = |access: Access| access.contains(Access::FINAL);
        let is_virtual = || {
            !method.is_private()
                && (is_final(method.access)
                    || program.class(bound).is_some_and(|it| is_final(it.access)))
        };
        let needs_no_object = method.name == Symbol::CONSTRUCTOR
            || program.element_type(bound).is_some()
            || self.algorithm < TypeAlgorithm::Instantiated && !(takes_overloads && is_virtual());
        needs_no_object.then_some(id)
    }

    /// A class with a missing supertype may have this method without having one of its name, and
    /// the finer algorithms take it so.
    fn may_be_inherited_unseen(&self, selector: Selector) -> bool {
        let is_open = |id| self.program.method(id).access.is_visible_outside_package();
        self.algorithm == TypeAlgorithm::InstantiatedNames
            && match selector {
                Selector::Fixed(_) => true,
                Selector::Virtual(id) => !is_open(id),
                Selector::Unresolved(..) => false,
            }
    }

    /// One for each distinct origin of the receiver.
    fn questions(&self, call: &Call, dispatch: Dispatch, receivers: &Receivers) -> Vec<Question> {
        let mut questions = Vec::new();
        for (origin, mut within) in receivers.origins(self.program, receiver(call), dispatch.bound)
        {
            let among = self.among(origin, &mut within);
            let question = Question { selector: dispatch.selector, among, within };
            if !questions.contains(&question) {
                questions.push(question);
            }
        }
        questions
    }

    fn among(&self, origin: Origin, within: &mut Within) -> Among {
        let Origin::Declared(typed) = origin else { return Among::Instantiated };
        let is_expanded = self.algorithm >= TypeAlgorithm::Expanded;
        match is_expanded.then(|| self.types.declared(typed)).flatten() {
            Some(SourceType::Abstract(ty)) => return Among::Abstract(ty),
            Some(SourceType::Instances(types)) => {
                types.into_iter().for_each(|ty| narrow(self.program, within, ty))
            }
            None => {}
        }
        match typed {
            Typed::Parameter(method, 0) if self.algorithm == TypeAlgorithm::ExpandedThis => {
                Among::This(method)
            }
            _ => Among::Instantiated,
        }
    }

    /// For a call that does not dispatch.
    fn pass_this(&self, call: &Call, target: MethodId, receivers: &Receivers, this: &mut ThisUse) {
        let first = self.program.parameter_types(target).next().filter(|ty| ty.is_reference());
        let Some(bound) = first.filter(|_| self.algorithm == TypeAlgorithm::ExpandedThis) else {
            return;
        };
        let is_constructor = self.program.method(target).name == Symbol::CONSTRUCTOR;
        for (origin, within) in receivers.origins(self.program, receiver(call), bound) {
            match origin {
                Origin::Declared(Typed::Parameter(caller, 0)) => {
                    let (selector, among) = (Selector::Fixed(target), Among::This(caller));
                    this.passed.push(Question { selector, among, within });
                }
                Origin::New(class) if is_constructor => this.constructed.push((target, class)),
                _ => this.opened.push(target),
            }
        }
    }

    /// Those of its class, and for a constructor of all that the class inherits from.
    fn unread_types(&self, method: MethodId) -> impl Iterator<Item = Omission> {
        let count =
            if self.program.method(method).name == Symbol::CONSTRUCTOR { usize::MAX } else { 1 };
        let classes = self.program.supertypes(self.program.class_of(method)).take(count);
        classes.filter_map(|it| self.types.unread(it)).map(|UnreadTypes { subject, cause }| {
            Omission { kind: GapKind::BadSignature, subject, cause, offset: None }
        })
    }
}

impl Digest {
    fn add_call(&mut self, call: &Call, targets: Targets) {
        self.reached.calls.push(FoundCall { offset: call.offset, kind: call.kind, targets });
    }

    fn ask(&mut self, call: &Call, ask: Ask) {
        self.add_call(call, Targets::Shared(0));
        self.asked.push(ask);
    }
}

fn receiver(call: &Call) -> Option<crate::Var> {
    call.arguments.first().copied().flatten()
}
