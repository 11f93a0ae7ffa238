//! `ServiceLoader`: the providers that `META-INF/services` and `module-info` list.
//!
//! Each `load` makes its service's providers. The loader's own code then hands out all that have
//! been made, and its user's cast picks the right ones.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use wala_callgraph::{Code, Effects, Global, Handling, Literal};
use wala_ir::ssa::{Constant, Op};
use wala_ir::{ArchiveId, Descriptor, InvokeKind, Program, Role, Symbol, TypeId};

use super::api::{Apis, Site};
use super::question::{Asker, Operand, Question};
use super::resolver::{Asked, Doubt, Standing, Told, View};
use crate::hints::text_of;

const FOLDER: &str = "META-INF/services/";

fn made_providers(program: &Program) -> Global {
    Global::Named(program.symbol("providers of services"))
}

pub(super) fn ask(site: Site, effects: &mut Effects) -> Option<Handling> {
    let (code, program) = (site.call.code, site.call.code.program);
    if program.method(code.method).class != program.method(site.call.method).class {
        let mut asker = Asker::default();
        let service = site.class(site.argument(TypeId::CLASS)?, &mut asker);
        let made = asker.ask(Question::Services(service), effects);
        effects.store_global(made_providers(program), made);
    }
    None
}

pub(super) fn hand_out(code: &Code, apis: &Apis, effects: &mut Effects) {
    if apis.service_outlets.get(code.program, code.method).is_some() {
        let made = effects.load_global(made_providers(code.program));
        effects.give_back(made);
    }
}

/// Code that is older than `ServiceLoader`, such as SAX's, reads a provider's name by itself. A
/// method that names such a file and returns a string may return each name in it.
pub(super) fn read_by_hand(code: &Code, effects: &mut Effects) {
    let (program, class_path) = (code.program, code.program.class_path());
    if program.signature(program.method(code.method).descriptor).result != Some(TypeId::STRING) {
        return;
    }
    let files = code.body.instructions().filter_map(|instruction| match instruction.op {
        Op::Constant(Constant::String(text)) => Some(program.text(text)),
        _ => None,
    });
    for file in files.filter(|it| it.len() > FOLDER.len() && it.starts_with(FOLDER)) {
        for name in class_path.archive_ids().flat_map(|it| listed(program, it, file)) {
            let name = effects.literal(Literal::String(program.symbol(&name)));
            effects.give_back(name);
        }
    }
}

/// The names in one file of providers.
fn listed(program: &Program, archive: ArchiveId, file: &str) -> Vec<String> {
    let text = program.class_path().resource(archive, file).and_then(|it| text_of(&it.ok()?));
    let lines = text.as_deref().unwrap_or_default().split(['\n', '\r']);
    let names = lines.filter_map(|line| line.split('#').next()).map(str::trim);
    names.filter(|it| !it.is_empty()).map(str::to_owned).collect()
}

/// The providers of each service. Those of the JDK's modules are read only if they are needed.
#[derive(Default)]
pub(super) struct Providers([OnceLock<FxHashMap<TypeId, Vec<TypeId>>>; 2]);

impl Providers {
    pub fn of_own_jars(&self, program: &Program) -> &FxHashMap<TypeId, Vec<TypeId>> {
        self.0[0].get_or_init(|| list(program, false))
    }

    fn of_jdk(&self, program: &Program) -> &FxHashMap<TypeId, Vec<TypeId>> {
        self.0[1].get_or_init(|| list(program, true))
    }
}

fn list(program: &Program, in_jdk: bool) -> FxHashMap<TypeId, Vec<TypeId>> {
    let (class_path, mut all) = (program.class_path(), FxHashMap::<_, Vec<_>>::default());
    let mut add = |service: &str, provider: &str| {
        let [service, provider] =
            [service, provider].map(|it| program.type_at_run_time(&it.replace('.', "/")));
        all.entry(service).or_default().push(provider);
    };
    for archive in class_path
        .archive_ids()
        .filter(|it| (class_path.archive(*it).role() == Role::Jdk) == in_jdk)
    {
        class_path.module_providers(archive).iter().for_each(|it| add(&it.0, &it.1));
        for name in class_path.resource_names(archive) {
            let Some(service) = name.strip_prefix(FOLDER).filter(|it| !it.is_empty()) else {
                continue;
            };
            listed(program, archive, name).iter().for_each(|provider| add(service, provider));
        }
    }
    all
}

impl View<'_> {
    pub fn provide(&self, site: &Asked, service: Operand, told: &mut Told, effects: &mut Effects) {
        let (program, providers) = (self.program, &self.known.providers);
        let services = self.classes(site, service);
        if services.is_open {
            let doubt = Doubt::new("java.util.ServiceLoader.load", "the service is not known");
            self.doubt(site, doubt, told, effects);
        }
        let own = providers.of_own_jars(program);
        let may_be_any = services.is_open && self.guesses && site.standing == Standing::Own;
        let guessed = own.keys().copied().filter(|it| may_be_any && self.known.is_mentioned(*it));
        let is_guess = services.is_many();
        for (service, is_guess) in
            services.all().map(|it| (it, is_guess)).chain(guessed.map(|it| (it, true)))
        {
            let in_jdk = self.role(service) == Some(Role::Jdk) && !is_guess;
            let wants_jdk = in_jdk && self.may_run(site, service);
            let built_in = wants_jdk.then(|| providers.of_jdk(program).get(&service)).flatten();
            for &provider in own.get(&service).into_iter().chain(built_in).flatten() {
                if told.run.insert(provider, is_guess) && !effects.report_missing(provider) {
                    effects.guessing(is_guess, |effects| make(provider, effects));
                }
            }
            if in_jdk && !wants_jdk {
                let doubt = Doubt::new(
                    "java.util.ServiceLoader.load",
                    "the JDK's own providers are not followed",
                );
                self.doubt(site, doubt, told, effects);
            }
        }
    }
}

fn make(provider: TypeId, effects: &mut Effects) {
    let program = effects.program();
    let Some(class) = program.class(provider) else { return };
    let is_factory = |method: &&wala_ir::Method| {
        method.is_static()
            && program.text(method.name) == "provider"
            && program.signature(method.descriptor).parameters.is_empty()
    };
    if let Some(factory) = class.methods().map(|id| program.method(id)).find(is_factory) {
        let made = effects.call(InvokeKind::Static, factory.reference(), &[]);
        effects.give_back(made);
    }
    if let Some(plain) = class.declared_method(Symbol::CONSTRUCTOR, Descriptor::NOTHING_TO_VOID)
        && class.is_concrete()
    {
        let made = effects.shared(provider);
        effects.call(InvokeKind::Special, program.method(plain).reference(), &[Some(made)]);
        effects.give_back(made);
    }
}
