//! Adds the model of Android to a run.

use std::sync::Arc;

use wala_android_model::{Harness, Model, Placement};
use wala_callgraph::Findings;
use wala_classpath::{PackageKind, Role};
use wala_ir::Program;
use wala_jvm_model::UserData;
use wala_resources::App;

use super::HarnessShape;
use crate::error::{Cause, Error};
use crate::{Config, EntryRule};

/// What a run knows of an app before it solves.
pub(crate) struct Setup {
    app: App,
    is_started: bool,
    placements: Vec<Placement>,
    shape: HarnessShape,
}

/// What it knows afterwards.
pub(crate) struct Modelled {
    pub model: Arc<Model>,
    pub shape: HarnessShape,
    pub harness: Option<Harness>,
}

/// Whether the application is something that Android installs.
pub(crate) fn is_app(program: &Program) -> bool {
    let mut packages = program.class_path().android_packages().iter();
    packages.any(|it| it.role() == Role::Application && it.kind() != PackageKind::Aar)
}

impl Setup {
    /// `None` if the program is not for Android. It adds the classes that resources name to `user`.
    pub fn new(
        program: &Program,
        config: &Config,
        rule: EntryRule,
        placements: Vec<Placement>,
        user: &mut UserData,
    ) -> Result<Option<Self>, Error> {
        if !program.class_path().is_android() {
            let is_asked_for =
                config.harness_shape != HarnessShape::default() || !placements.is_empty();
            return if is_asked_for { Err(Cause::NotAndroid.into()) } else { Ok(None) };
        }
        for (at, later) in placements.iter().enumerate() {
            let clashes = |it: &&Placement| it.method == later.method && it.order != later.order;
            if let Some(earlier) = placements[..at].iter().find(clashes) {
                let method = program.method_name(later.method);
                return Err(
                    Cause::TwoOrders { method, orders: [earlier.order, later.order] }.into()
                );
            }
        }
        let app = App::read(program.class_path());
        let is_started = rule != EntryRule::Given;
        if is_started {
            user.hints.add_names(app.named_classes.iter().map(|it| it.class.clone()));
        }
        Ok(Some(Self { app, is_started, placements, shape: config.harness_shape }))
    }

    /// `program` has the run's overlay.
    pub fn model(self, program: &Program) -> Option<Modelled> {
        let model = Model::new(program, self.app, self.is_started, self.placements)?;
        Some(Modelled { model: Arc::new(model), shape: self.shape, harness: None })
    }
}

impl Modelled {
    pub fn finish(&mut self, findings: &mut Findings) {
        let shape = match self.shape {
            HarnessShape::Lifecycle => wala_android_model::Shape::Lifecycle,
            HarnessShape::Sequential => wala_android_model::Shape::Sequential,
            HarnessShape::SingleStart => wala_android_model::Shape::SingleStart,
            HarnessShape::Loop => wala_android_model::Shape::Loop,
            HarnessShape::LoopKill => wala_android_model::Shape::LoopKill,
        };
        self.harness = self.model.finish(shape, findings);
    }
}
