//! The harness of an Android app is written after the solve. Solving from it must find no more.

use std::collections::BTreeSet;
use std::sync::Arc;

use wala_android_model::{AndroidPlugin, Model, Shape};
use wala_callgraph::{CallGraph, EntryPoints, Findings, Progress, Semantics};
use wala_ir::{MethodId, Program};
use wala_jvm_model::Merging;
use wala_resources::App;

use crate::fixture::{MODEL, model_plugins, open};

fn solve(program: &Program, model: &Arc<Model>, entries: Vec<MethodId>) -> Findings {
    let mut plugins = model_plugins(program, MODEL);
    plugins.insert(0, Box::new(AndroidPlugin(model.clone())));
    plugins.push(Box::new(EntryPoints::new(entries)));
    let (progress, heap) = (Progress::default(), Merging::default());
    let semantics = Semantics::new(program, plugins, &progress);
    wala_pointsto::solve(&semantics, &wala_pointsto::Options::new(&heap)).findings()
}

fn edges(graph: &CallGraph) -> BTreeSet<(&str, u32, &str)> {
    let name = |index: wala_callgraph::MethodIndex| &*graph.methods[index.index()].name;
    let sites = graph.sites.iter();
    sites
        .flat_map(|site| {
            graph.targets(site).iter().map(move |it| (name(site.caller), site.offset, name(*it)))
        })
        .collect()
}

#[test]
fn solving_from_the_harness_gives_the_same_graph() {
    let apps = wala_testkit::real_apps();
    let app = apps.iter().find(|it| it.to_string_lossy().contains("settings")).unwrap();
    let program = open(app, None).with_new_overlay();
    let model = Model::new(&program, App::read(program.class_path()), true, Vec::new());
    let model = Arc::new(model.unwrap());
    let mut first = solve(&program, &model, Vec::new());
    let harness = model.finish(Shape::Lifecycle, &mut first).unwrap();
    let again = solve(&program, &model, vec![harness.main]);
    let [first, again] = [first, again].map(|it| CallGraph::assemble(&program, it));
    assert!(edges(&first).len() > 5000);
    assert_eq!(edges(&first).symmetric_difference(&edges(&again)).next(), None);
}
