//! Makes an archive record the methods and calls that run. docs/tracing.md has the format.

mod probes;

use std::sync::{Mutex, PoisonError};

use probes::{Depth, RECORDER};

use crate::error::{Error, ErrorKind, Result};
use crate::{Archive, ClassFile, Hierarchy};

macro_rules! compiled {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("recorder/", $name, ".class")))),*] };
}

/// What `scripts/build-recorder` makes of the sources beside them.
const RECORDER_CLASSES: [(&str, &[u8]); 5] =
    compiled!("Dispatch", "Log", "Methods", "Place", "Recorder");

impl Archive {
    /// Makes its classes record the methods that run, the target of each call, and what reflection
    /// uses. A run adds them to `wala-trace.txt`, which [`Comparison`] holds against a call graph.
    ///
    /// A method that would grow too large records less, with a [warning](Self::warnings).
    ///
    /// [`Comparison`]: ../struct.Comparison.html
    pub fn trace(&mut self) -> Result<()> {
        if self.class_names().any(|it| it == RECORDER) {
            let error = Error::invalid(format!("{} is traced already", self.location()));
            return Err(error.advise("trace the original, whose offsets a call graph has"));
        }
        let Some(root) = self.outermost_root()? else { return Ok(()) };
        match self.edit(|class| add_probes(class, &vec![Depth::Calls; class.methods().len()])) {
            Err(error) if error.kind() == ErrorKind::TooLarge => self.trace_what_fits()?,
            result => result?,
        }
        RECORDER_CLASSES.into_iter().try_for_each(|(name, bytes)| {
            self.put_file(&format!("{root}wala/trace/{name}.class"), bytes)
        })
    }

    fn trace_what_fits(&mut self) -> Result<()> {
        let (hierarchy, warnings) = (self.hierarchy(), Mutex::new(Vec::new()));
        self.edit(|class| {
            let depths = depths_that_fit(class, &hierarchy)?;
            for (method, depth) in class.methods().iter().zip(&depths) {
                let lost = match depth {
                    Depth::Calls => continue,
                    Depth::Entry => "its calls are",
                    Depth::Nothing => "it is",
                };
                let warning = format!("{method} is too large, so {lost} not traced; split it");
                warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
            }
            add_probes(class, &depths)
        })?;
        let mut warnings = warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        warnings.sort();
        self.warn(warnings);
        Ok(())
    }
}

/// Gives the number of instructions added to each method.
fn probe_each(class: &mut ClassFile, depths: &[Depth]) -> Result<Vec<usize>> {
    let host = probes::Host { name: class.name().clone(), version: class.version() };
    let methods = class.methods_mut().iter_mut().zip(depths).enumerate();
    methods.map(|(position, (method, depth))| host.probe(method, position, *depth)).collect()
}

fn add_probes(class: &mut ClassFile, depths: &[Depth]) -> Result<()> {
    probe_each(class, depths).map(drop)
}

/// Takes probes from the largest method until the class can be written.
fn depths_that_fit(class: &ClassFile, hierarchy: &Hierarchy) -> Result<Vec<Depth>> {
    let mut depths = vec![Depth::Calls; class.methods().len()];
    loop {
        let mut trial = class.clone();
        let added = probe_each(&mut trial, &depths)?;
        if !trial.to_bytes(hierarchy).is_err_and(|error| error.kind() == ErrorKind::TooLarge) {
            return Ok(depths);
        }
        let size = |&position: &usize| {
            let code = class.methods()[position].code().ok().flatten();
            let length = code.and_then(|code| code.original_offset(code.last()?));
            length.unwrap_or(0) as usize + 3 * added[position]
        };
        match (0..depths.len()).filter(|&it| added[it] > 0).max_by_key(size) {
            Some(largest) => depths[largest] = depths[largest].less(),
            None => return Ok(depths),
        }
    }
}
