//! Verifies a method's code, and writes its `Code` attribute (JVMS 4.7.3).

use rustc_hash::FxHashMap;

use super::attributes::Table;
use super::instructions::Layout;
use super::{Pool, Put, frames, tables, too_many};
use crate::class::JAVA_6;
use crate::error::{Error, ErrorKind, Result};
use crate::interpret::flow::Flow;
use crate::interpret::walk::Solution;
use crate::{ClassFile, Code, Hierarchy, Type, Variable, Verifier};

/// What the methods of one class share while they are written.
pub(super) struct Bodies<'a> {
    class: &'a ClassFile,
    hierarchy: &'a Hierarchy,
    verifier: Option<Verifier<'a>>,
    /// Each type's entry in the pool.
    classes: FxHashMap<Type, u16>,
    pub guessed: Vec<(String, String)>,
}

impl<'a> Bodies<'a> {
    pub fn new(class: &'a ClassFile, hierarchy: &'a Hierarchy) -> Self {
        Self {
            class,
            hierarchy,
            verifier: None,
            classes: FxHashMap::default(),
            guessed: Vec::new(),
        }
    }

    pub fn has_run(&self) -> bool {
        self.verifier.is_some()
    }

    /// For code that is copied as it is.
    pub fn verify(&self, code: &Code) -> Result<()> {
        Verifier::new(self.class, self.hierarchy).solve(&Flow::new(code)?, false).map(drop)
    }

    pub fn write(
        &mut self,
        code: &Code,
        table: &mut Table,
        pool: &mut Pool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.verify_and_write(code, table, pool, out).map_err(|error| match error.kind() {
            ErrorKind::Unverifiable if code.nodes.iter().all(|it| it.read_as.is_some()) => error.advise(
                "the JVM would refuse this code; if it was not edited, give `--lib` and `--jdk` what it was built for",
            ),
            ErrorKind::Unverifiable => error.advise(
                "the JVM would refuse this code: change the patch, so that it leaves the stack and the locals as the code after it needs them",
            ),
            _ => error,
        })
    }

    fn verify_and_write(
        &mut self,
        code: &Code,
        table: &mut Table,
        pool: &mut Pool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (flow, method) = (Flow::new(code)?, &code.head.method);
        // Version 50 may have subroutines, and then goes to the JVM's old verifier.
        let has_frames = self.class.version() >= JAVA_6 + u16::from(flow.has_subroutines);
        let verifier =
            self.verifier.get_or_insert_with(|| Verifier::new(self.class, self.hierarchy));
        let (solution, missing) = verifier.solve(&flow, has_frames)?;
        self.guessed.extend(missing.map(|missing| (method.to_string(), missing)));
        let layout = Layout::new(&flow, &solution, pool, self.class.version())?;
        let mut class = |pool: &mut Pool, of: Type| match self.classes.get(&of) {
            Some(&known) => Ok(known),
            None => {
                pool.class(&verifier.class_name(of)).inspect(|&it| _ = self.classes.insert(of, it))
            }
        };
        let frames =
            has_frames.then(|| frames::encode(&flow, &solution, &layout, |of| class(pool, of)));
        let frames = frames.transpose()?.flatten();
        let name = pool.str("Code").map_err(|error: Error| error.within(method))?;
        let written =
            table.add(name, out, |out| content(&flow, &solution, &layout, frames, pool, out));
        written.map_err(|error| error.within(method))
    }
}

fn content(
    flow: &Flow,
    solution: &Solution<Type>,
    layout: &Layout,
    frames: Option<Vec<u8>>,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) -> Result<()> {
    let code = flow.code;
    let locals = code.variables.iter().map(Variable::locals).fold(flow.locals as u32, u32::max);
    out.u16(solution.max_stack.try_into().map_err(|_| too_many("words of stack"))?);
    out.count(locals as usize, "locals")?;
    out.u32(layout.bytes.len() as u32);
    out.extend_from_slice(&layout.bytes);
    let rows = tables::handlers(flow, layout, pool, out)?;
    let mut table = Table::start(out);
    tables::lines(flow, layout, &mut table, pool, out)?;
    tables::variables(flow, layout, &mut table, pool, out)?;
    if let Some(frames) = frames {
        table.add(pool.str("StackMapTable")?, out, |out| out.extend(frames));
    }
    tables::type_annotations(flow, layout, &rows, &mut table, pool, out)?;
    code.unknown.0.iter().try_for_each(|it| table.copy(it, pool, out))?;
    table.finish(out)
}
