//! `ra`, `cha` and `rta` give exactly what a naive fixpoint over the SSA bodies does.

use std::collections::{BTreeSet, HashMap};

use wala_ir::{Class, MethodId, Program, Role, Symbol, TypeId};

use crate::facts::{Facts, Message, Site};
use crate::fixture::{Algorithm, assert_same, named_edges};
use crate::generator::CORPUS;

struct Reference<'a> {
    program: &'a Program,
    facts: &'a Facts,
    classes: &'a [&'a Class],
    algorithm: Algorithm,
}

impl Reference<'_> {
    fn edges(&self, entry: MethodId) -> BTreeSet<(Site, MethodId)> {
        let mut reachable = BTreeSet::from([entry]);
        loop {
            let (types, mut targets) = (self.receiver_types(&reachable), HashMap::new());
            let is_reached = |site: &Site| reachable.contains(&site.0);
            let static_calls = self.facts.static_call.iter().filter(|call| is_reached(&call.0));
            let mut edges: BTreeSet<_> = static_calls.copied().collect();
            for (site, _, message) in
                self.facts.instance_call.iter().filter(|call| is_reached(&call.0))
            {
                let found =
                    targets.entry(message).or_insert_with(|| self.targets(*message, &types));
                edges.extend(found.iter().map(|target| (*site, *target)));
            }
            let before = reachable.len();
            reachable.extend(edges.iter().map(|edge| edge.1));
            if reachable.len() == before {
                return edges;
            }
        }
    }

    fn receiver_types(&self, reachable: &BTreeSet<MethodId>) -> BTreeSet<TypeId> {
        if self.algorithm == Algorithm::Rta {
            let made = self.facts.allocations.iter().filter(|it| reachable.contains(&it.site.0));
            return made.map(|it| it.ty).collect();
        }
        self.classes.iter().filter(|class| class.is_concrete()).map(|class| class.id).collect()
    }

    fn targets(&self, message: Message, types: &BTreeSet<TypeId>) -> Vec<MethodId> {
        let (program, named) = (self.program, self.program.method(message.resolved));
        let is_fixed = message.is_special || named.is_private();
        if named.name == Symbol::CONSTRUCTOR || is_fixed && self.algorithm != Algorithm::Rta {
            return vec![message.resolved];
        }
        if self.algorithm != Algorithm::Ra {
            return types.iter().filter_map(|ty| message.target(program, *ty)).collect();
        }
        let alike = self
            .classes
            .iter()
            .filter_map(|class| class.declared_method(named.name, named.descriptor));
        alike.filter(|id| !program.method(*id).is_abstract()).collect()
    }
}

#[test]
fn type_based_algorithms_match_a_naive_fixpoint() {
    let program = &CORPUS.program;
    let facts = Facts::read(program, "");
    let types = [Role::Application, Role::Jdk].map(|role| program.load_classes(role)).concat();
    let classes: Vec<_> = types.iter().map(|ty| program.class(*ty).unwrap()).collect();
    let name = |method| program.method_name(method);
    // By name alone, every program leads into all the others.
    for (algorithm, count) in [(Algorithm::Rta, 24), (Algorithm::Cha, 24), (Algorithm::Ra, 1)] {
        let reference = Reference { program, facts: &facts, classes: &classes, algorithm };
        for sample in &CORPUS.samples[..count] {
            let edges = reference.edges(sample.entry).into_iter();
            let expected =
                edges.map(|((from, offset), to)| (name(from), offset, name(to))).collect();
            let graph = algorithm.run_with(program, &[sample.entry], |_| Vec::new());
            assert_same(
                &named_edges(&graph),
                &expected,
                &format!("{algorithm:?} on {}", sample.package),
            );
        }
    }
}
