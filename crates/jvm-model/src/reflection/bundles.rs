//! `ResourceBundle.getBundle`: the classes that have the bundle's name, for any locale.
//!
//! The library's own code makes the bundles that are read from `.properties` files.

use wala_callgraph::{Effects, Handling, Invocation};
use wala_ir::{Descriptor, InvokeKind, MethodRef, Subtype, Symbol, TypeId};

use super::names::class_named;
use super::question::{Asker, Operand, Question, yield_to};
use super::resolver::{Asked, Doubt, Standing, Told, View};

const BUNDLE: &str = "java/util/ResourceBundle";

pub(super) fn ask(call: &Invocation, effects: &mut Effects) -> Option<Handling> {
    let mut asker = Asker::default();
    let name = asker.operand(call.code, *call.arguments.first()?);
    let made = asker.ask(Question::Bundle(name), effects);
    yield_to(call.result, made, effects);
    None
}

impl View<'_> {
    pub fn make_bundles(
        &self,
        site: &Asked,
        name: Operand,
        told: &mut Told,
        effects: &mut Effects,
    ) {
        let (program, names) = (self.program, self.names(site, name));
        let mut found = Vec::new();
        let bundle = program.type_named(BUNDLE);
        let is_bundle = |ty: &TypeId| program.subtype(*ty, bundle) == Subtype::Yes;
        let named =
            self.known.named.iter().filter(|_| self.guesses && site.standing == Standing::Own);
        if !names.is_known() {
            self.doubt(
                site,
                Doubt::new("java.util.ResourceBundle.getBundle", "the name is not a constant"),
                told,
                effects,
            );
            found.extend(named.copied().filter(is_bundle));
        }
        let exact = names
            .exact
            .iter()
            .filter(|_| !names.is_many)
            .map(|it| program.text(*it).replace('/', "."));
        let among_many = names
            .exact
            .iter()
            .filter(|_| names.is_many)
            .filter_map(|it| self.known.class_named(*it));
        found.extend(
            among_many.filter(|ty| self.role(*ty) != Some(wala_ir::Role::Jdk)).filter(is_bundle),
        );
        let stems: Vec<_> = exact.chain(found.iter().map(|ty| program.type_name(*ty))).collect();
        for stem in stems {
            let start = stem.replace('.', "/") + "_";
            found.extend(class_named(program, &stem));
            found.extend(self.known.index.starting_with(&start).map(|it| program.type_named(it)));
        }
        // Where an outline has a package, a bundle in it is meant.
        for outline in names
            .partial
            .iter()
            .filter(|it| self.guesses && !names.is_many && it.start.contains('.'))
        {
            let start = outline.start.replace('.', "/");
            found.extend(self.known.index.starting_with(&start).map(|it| program.type_named(it)));
        }
        for class in found.into_iter().filter(is_bundle).filter_map(|ty| program.class(ty)) {
            if class.is_concrete() && self.may_run(site, class.id) && told.types.insert(class.id) {
                let (name, descriptor) = (Symbol::CONSTRUCTOR, Descriptor::NOTHING_TO_VOID);
                effects.guessing(!names.is_known() || names.is_many, |effects| {
                    let made = effects.shared(class.id);
                    effects.call(
                        InvokeKind::Special,
                        MethodRef { class: class.id, name, descriptor },
                        &[Some(made)],
                    );
                    effects.give_back(made);
                });
            }
        }
    }
}
