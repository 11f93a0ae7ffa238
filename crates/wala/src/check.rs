//! Runs a check on a finished analysis, on its threads and within what is left of its budgets.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use wala_callgraph::Gap;
use wala_checks::Subject;

use crate::Analysis;
use crate::run::CHECK_INTERVAL;

impl Analysis {
    /// The gap is there if the check was told to stop, and so may have left work undone.
    pub(crate) fn check<T: Send>(
        &self,
        work: impl FnOnce(Subject<'_>) -> T + Send,
    ) -> (T, Option<Gap>) {
        let (program, code, ids) = self.call_graph.analysed();
        let (budget, is_to_stop) = (self.budget.resumed(), &AtomicBool::new(false));
        let solution = self.solved.as_ref().map(|solved| &solved.solution);
        let app = self.call_graph.android.as_ref().map(|it| it.facts(solution));
        let (running, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let watcher = scope.spawn(move || {
                while ended.recv_timeout(CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if let Some(gap) = budget.exhausted(0) {
                        is_to_stop.store(true, Ordering::Relaxed);
                        return Some(gap);
                    }
                }
                None
            });
            let subject = Subject {
                program: code,
                graph: &self.call_graph.data,
                ids,
                solution,
                app: app.as_ref(),
                is_to_stop,
            };
            let result = program.in_pool(|| work(subject));
            drop(running);
            (result, watcher.join().expect("reading a budget does not panic"))
        })
    }
}
