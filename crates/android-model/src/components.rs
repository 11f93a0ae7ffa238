//! The components that the manifest declares, and how Android starts them.

use wala_callgraph::{Effects, GapKind, Interest, Invocation, Literal, Purpose, Sighting};
use wala_ir::{Class, Descriptor, MethodId, Program, Role, Symbol, TypeId};
use wala_resources::{App, ComponentKind, IntentFilter};

use crate::flows::{CONTENTS, Operands, slot_named};
use crate::requests::Tag;
use crate::{Kind, Model, Reason};

pub(crate) struct Component {
    pub kind: Kind,
    /// It may be missing.
    pub class: TypeId,
    /// By which an intent can address it.
    pub names: Vec<String>,
    /// If not, it runs only if the app enables it.
    pub is_enabled: bool,
    /// Why it is constructed.
    pub reason: Reason,
    pub is_exported: bool,
    pub filters: Vec<IntentFilter>,
}

impl Component {
    /// With no whole manifest, every class that could be a component is taken for an exported one.
    pub fn all(program: &Program, app: &App) -> Vec<Self> {
        let mut all = Self::declared(program, app);
        if app.package.is_empty() || app.is_manifest_damaged {
            let declared = Vec::from_iter(all.iter().map(|it| it.class));
            all.extend(Self::guess(program).into_iter().filter(|it| !declared.contains(&it.class)));
        }
        all.sort_by_cached_key(|it| (it.kind, program.type_name(it.class)));
        all
    }

    /// A name that starts with a dot is relative to the app's package.
    fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|it| it == name || name.starts_with('.') && it.ends_with(name))
    }

    fn declared(program: &Program, app: &App) -> Vec<Self> {
        let bare = |kind, name: &String| Self {
            kind,
            class: class_named(program, name),
            names: vec![name.clone()],
            is_enabled: true,
            reason: Reason::Manifest,
            is_exported: false,
            filters: Vec::new(),
        };
        let single = [
            (Kind::Application, &app.application),
            (Kind::BackupAgent, &app.backup_agent),
            (Kind::ComponentFactory, &app.component_factory),
        ];
        let single = single.into_iter().filter_map(|(kind, name)| Some(bare(kind, name.as_ref()?)));
        let listed = app.components.iter().map(|it| {
            let kind = match it.kind {
                ComponentKind::Activity => Kind::Activity,
                ComponentKind::Service => Kind::Service,
                ComponentKind::Receiver => Kind::Receiver,
                ComponentKind::Provider => Kind::Provider,
                ComponentKind::Instrumentation => Kind::Instrumentation,
            };
            Self {
                names: [&it.class].into_iter().chain(&it.aliases).cloned().collect(),
                is_enabled: it.is_enabled,
                is_exported: it.is_exported,
                filters: it.filters.clone(),
                ..bare(kind, &it.class)
            }
        });
        single.chain(listed).collect()
    }

    fn guess(program: &Program) -> Vec<Self> {
        let classes = program.load_classes(Role::Application).into_iter();
        let classes = classes.filter_map(|ty| program.class(ty));
        let guess = |class: &Class| {
            plain_constructor(class).filter(|_| class.is_concrete())?;
            let kind = Kind::all().find(|kind| kind.fits(program, class.id))?;
            let names = vec![program.run_time_class_name(class.id).replace('/', ".")];
            (kind != Kind::Fragment).then(|| Self {
                kind,
                class: class.id,
                names,
                is_enabled: true,
                reason: Reason::Guessed,
                is_exported: true,
                filters: Vec::new(),
            })
        };
        classes.filter_map(guess).collect()
    }
}

/// The class that a manifest, a layout or a string in the code names.
pub(crate) fn class_named(program: &Program, name: &str) -> TypeId {
    program.type_at_run_time(&name.replace('.', "/"))
}

pub(crate) fn plain_constructor(class: &Class) -> Option<MethodId> {
    class.declared_method(Symbol::CONSTRUCTOR, Descriptor::NOTHING_TO_VOID)
}

impl Model {
    /// Whether the app has one of the runners of `android.test` or `androidx.test`, which find
    /// tests by their annotations. One that is missing may be in the app under test.
    pub fn runs_tests(&self) -> bool {
        let program = &self.program;
        let is_runner = |it: &Class| program.internal_name(it.id).contains("/test/");
        let declared =
            self.app.components.iter().filter(|it| it.kind == ComponentKind::Instrumentation);
        let mut classes = declared.map(|it| program.class(class_named(program, &it.class)));
        classes.any(|class| class.is_none_or(|it| program.superclasses(it).any(is_runner)))
    }

    pub(crate) fn start_components(&self, effects: &mut Effects) {
        self.components.iter().filter(|it| it.is_enabled).for_each(|it| self.start(it, effects));
    }

    fn start(&self, component: &Component, effects: &mut Effects) {
        let program = &self.program;
        effects.report_missing(component.class);
        let class = program.class(component.class).filter(|it| it.role != Role::Jdk);
        let Some(class) = class else { return };
        let Some(constructor) = plain_constructor(class).filter(|_| class.is_concrete()) else {
            let cause = "the manifest declares its class, which Android cannot instantiate";
            let subject = format!("{}.<init>()V", program.type_name(class.id));
            return effects.gap(GapKind::MissingMember, subject, cause);
        };
        self.schedule(class, constructor, component.reason, effects);
        let instance = effects.load_global(self.instance_of(class));
        self.open_inbox(component, instance, effects);
        self.call_overrides(class, effects);
        if component.kind == Kind::Activity {
            self.call_click_handlers(class, effects);
        }
    }

    /// An app can enable a component that its manifest has disabled.
    pub(crate) fn follow_enabling(
        &self,
        call: &Invocation,
        operands: &Operands,
        effects: &mut Effects,
    ) {
        let program = &self.program;
        if !program.text(call.reference.name).starts_with("setComponentEnabledSetting") {
            return;
        }
        let Some((ty, name)) = operands.references().next() else { return };
        let Some(slot) = slot_named(program, ty, CONTENTS) else {
            // It takes a whole list of them.
            return self.enable(Sighting::Instance(TypeId::STRING), effects);
        };
        let (target, tag) = (effects.load(name, slot), Tag::Enabled.encode());
        for bound in [TypeId::CLASS, TypeId::STRING] {
            effects.watch(
                target,
                Interest { tag, bound, purpose: Purpose::Calls, inputs: &[], output: None },
            );
        }
    }

    /// Reacts to the class, or the name of one, that the app enables.
    pub(crate) fn enable(&self, target: Sighting, effects: &mut Effects) {
        let is_meant = |component: &&Component| match target {
            Sighting::Literal(Literal::Class(class)) => component.class == class,
            Sighting::Literal(Literal::String(name)) => component.is_named(self.program.text(name)),
            _ => true,
        };
        let disabled = self.components.iter().filter(|it| !it.is_enabled);
        disabled.filter(is_meant).for_each(|it| self.start(it, effects));
    }

    /// Adds the user's entry points. One that no component has gets an object of its own class.
    pub(crate) fn start_placed(&self, effects: &mut Effects) {
        let program = &self.program;
        for placement in &self.placements {
            let (method, own) = (placement.method, program.class_of(placement.method));
            let declared = program.method(method);
            let inherits = |class: &&Class| {
                !declared.is_static()
                    && declared.name != Symbol::CONSTRUCTOR
                    && program.extends(class, own)
                    && program.select_method(class.id, method) == Some(method)
            };
            let components = self
                .components
                .iter()
                .filter(|it| it.is_enabled)
                .filter_map(|it| program.class(it.class));
            let mut classes = Vec::from_iter(components.filter(inherits));
            if classes.is_empty() {
                classes.push(own);
                let is_constructor =
                    |id: &MethodId| program.method(*id).name == Symbol::CONSTRUCTOR;
                let constructor =
                    plain_constructor(own).or_else(|| own.methods().find(is_constructor));
                if !declared.is_static() && !is_constructor(&method) {
                    constructor
                        .into_iter()
                        .for_each(|it| self.schedule(own, it, Reason::Added, effects));
                }
            }
            classes.into_iter().for_each(|it| self.schedule(it, method, Reason::Added, effects));
        }
    }

    /// Reports what could not be read of the manifest and the resources.
    pub(crate) fn report_faults(&self, effects: &mut Effects) {
        for fault in &self.app.faults {
            effects.gap(GapKind::ClassPath, fault.entry.clone(), fault.what.clone());
        }
    }
}
