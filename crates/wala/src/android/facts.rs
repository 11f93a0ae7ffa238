//! Tells a check what the model of Android knows about an app.

use wala_android_model::{Confined, Life, Stage};
use wala_checks::AppFacts;
use wala_pointsto::Solution;

use super::Modelled;

impl Modelled {
    pub fn facts(&self, solution: Option<&Solution>) -> AppFacts {
        let confined = solution.map_or_else(Confined::default, |it| self.model.confined(it));
        let views = self.model.app().layouts.iter().flat_map(|it| &it.views);
        let lives = self.harness.iter().flat_map(|it| &it.lives);
        AppFacts {
            inner_calls: confined.calls,
            inner_intents: confined.intents,
            password_views: views.filter(|it| it.is_password).filter_map(|it| it.id).collect(),
            lives: lives.filter_map(of_instance).collect(),
        }
    }
}

/// A life without the events of other objects than the component.
fn of_instance(life: &Life) -> Option<wala_checks::Life> {
    let (_, class) = life.component?;
    let stage = |stage: &Stage| {
        let entry = stage.entry.map(|at| &life.entries[at]).filter(|it| it.class == class);
        wala_checks::Stage { event: entry.map(|it| it.event), next: stage.next.clone() }
    };
    Some(wala_checks::Life { stages: life.stages.iter().map(stage).collect() })
}
