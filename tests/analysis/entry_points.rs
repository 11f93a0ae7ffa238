//! An entry point that is not `main` gets arguments that a caller could have made.

use wala_callgraph::GapKind;

use crate::fixture::{self, Algorithm, MODEL, reaches};

#[test]
fn a_receiver_is_constructed_with_its_dependencies() {
    let source = r#"
        public class Service {
            interface Store { void save(); }
            static class Disk implements Store {
                final Store backup;
                Disk(Store backup) { this.backup = backup; }
                public void save() { }
            }
            final Store store;
            Service(Store store) { this.store = store; }
            void handle(java.util.ArrayList<Store> more) { store.save(); }
        }"#;
    let classes = wala_testkit::compile(17, &[("Service.java", source)]);
    let program = fixture::open(classes.path(), None);
    let handle = fixture::method(&program, "Service", "handle");
    for algorithm in Algorithm::ALL {
        let graph = algorithm.run(&program, &[handle], MODEL);
        assert!(reaches(&graph, "Service$Disk.save"), "{algorithm:?}");
        let hollow = graph.gaps.iter().filter(|gap| gap.kind == GapKind::EntryArgument);
        assert_eq!(Vec::from_iter(hollow.map(|gap| &*gap.subject)), ["java.util.ArrayList"]);
    }
}
