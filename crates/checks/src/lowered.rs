//! The methods that a check enters, each in the check's own form `P`, with the calls between them.

use wala_callgraph::MethodIndex;

/// A method, and the position of a call among its nodes.
type Caller = (MethodIndex, u32);

pub(crate) struct Lowered<P> {
    procedures: Vec<Option<P>>,
    callers: Vec<Vec<Caller>>,
}

impl<P> Lowered<P> {
    /// The procedures are by the index of their method. `calls` gives the position of each call in
    /// one, with each of its targets.
    pub fn new(
        procedures: Vec<Option<P>>,
        calls: impl Fn(&P, &mut dyn FnMut(u32, MethodIndex)),
    ) -> Self {
        let mut callers = vec![Vec::new(); procedures.len()];
        let lowered = Self { procedures, callers: Vec::new() };
        for (method, procedure) in lowered.procedures() {
            calls(procedure, &mut |at, target| callers[target.index()].push((method, at)));
        }
        Self { callers, ..lowered }
    }

    /// With those that are not entered.
    pub fn method_count(&self) -> usize {
        self.procedures.len()
    }

    /// `None` if it is not entered, or cannot be lifted.
    pub fn find(&self, method: MethodIndex) -> Option<&P> {
        self.procedures[method.index()].as_ref()
    }

    pub fn procedure(&self, method: MethodIndex) -> &P {
        self.find(method).expect("facts hold only in code that is entered")
    }

    pub fn procedures(&self) -> impl Iterator<Item = (MethodIndex, &P)> {
        let all = self.procedures.iter().enumerate();
        all.filter_map(|(at, it)| Some((MethodIndex::at(at), it.as_ref()?)))
    }

    pub fn callers(&self, method: MethodIndex) -> &[Caller] {
        &self.callers[method.index()]
    }
}
