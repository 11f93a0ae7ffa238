//! Collects snippets into hosts, and compiles them all in one run of `javac`.

mod access;
mod expansion;
mod host;
pub mod imports;
pub mod java_types;
pub mod javac;
pub mod link;
mod scope;
pub mod source;
mod stubs;

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wala_edit::{ClassFile, Hierarchy, Kind, Text};

pub use host::{Host, MARKS, Proceed};
pub use scope::{Form, Scope, Variable};

use crate::Result;
use crate::classes::Classes;
use crate::descriptor::package_of;
use crate::excerpt::Excerpt;
use crate::tokens::Tokens;
use host::Constructors;
use imports::Imports;
use java_types::JavaTypes;
use source::{Origin, Source};

/// What compiling needs beside the snippets.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    pub javac: &'a Path,
    pub imports: &'a Imports,
    pub hierarchy: &'a Hierarchy,
}

pub struct Batch<'a> {
    compiler: Compiler<'a>,
    hosts: Vec<Host>,
    /// The host of each class's ordinary snippets.
    shared: FxHashMap<Text, usize>,
    /// Each class with each snippet that it has had, and the tokens of all.
    looked_up: FxHashSet<(Text, String)>,
    words: FxHashSet<String>,
}

/// A snippet that has been handed in, as it is used in one place.
#[derive(Clone)]
pub struct Snippet {
    host: usize,
    piece: usize,
    /// The local of the patched method for the receiver, if it has one, and for each parameter.
    pub locals: Vec<(Kind, u16)>,
    pub code: Excerpt,
}

/// A host as `javac` made it, under the patched class's name.
pub struct Compiled {
    pub host: Host,
    pub file: ClassFile,
    /// Its local and anonymous classes.
    pub helpers: Vec<ClassFile>,
}

impl<'a> Batch<'a> {
    pub fn new(compiler: Compiler<'a>) -> Self {
        Self {
            compiler,
            hosts: Vec::new(),
            shared: FxHashMap::default(),
            looked_up: FxHashSet::default(),
            words: FxHashSet::default(),
        }
    }

    /// Hands in statements, or the initial value of a field.
    pub fn add(&mut self, scope: &Scope, form: Form, code: &Excerpt) -> Result<Snippet> {
        let (tokens, types) = (Tokens::of(code)?, &scope.types);
        self.look_up(&tokens, types);
        let origin = Rc::new(Origin { code: code.clone(), context: scope.method.to_string() });
        let host = match (&form, self.shared.get(types.class.name())) {
            (Form::Constructor, _) if tokens.text(0) == "this" && tokens.text(1) == "(" => {
                self.open(types, &origin, Constructors::Own)
            }
            (Form::Constructor, _) => self.open(types, &origin, Constructors::Inherited),
            (_, Some(&host)) => host,
            (_, None) => {
                let host = self.open(types, &origin, Constructors::Empty);
                *self.shared.entry(types.class.name().clone()).or_insert(host)
            }
        };
        let (piece, locals) = self.hosts[host].add(scope, &form, &tokens, origin)?;
        Ok(Snippet { host, piece, locals, code: code.clone() })
    }

    /// Hands in declarations for a host of their own. `write` is given the host.
    pub fn declare(
        &mut self,
        types: &JavaTypes,
        tokens: &Tokens,
        write: impl FnOnce(&Host, &Rc<Origin>) -> Source,
    ) {
        self.look_up(tokens, types);
        let context = crate::descriptor::dotted(types.class.name());
        let origin = Rc::new(Origin { code: tokens.code.clone(), context });
        let host = self.open(types, &origin, Constructors::Empty);
        let source = write(&self.hosts[host], &origin);
        self.hosts[host].members.append(source);
    }

    fn look_up(&mut self, tokens: &Tokens, types: &JavaTypes) {
        if self.looked_up.insert((types.class.name().clone(), tokens.code.to_string())) {
            self.compiler.imports.look_up(tokens, types);
            self.words.extend((0..tokens.len()).map(|it| tokens.text(it).to_owned()));
        }
    }

    fn open(
        &mut self,
        types: &JavaTypes,
        origin: &Rc<Origin>,
        constructors: Constructors,
    ) -> usize {
        let first = self.hosts.last().map_or(1, |it| it.number + 1);
        self.hosts.push(Host::new(first, types, origin.clone(), constructors));
        self.hosts.len() - 1
    }

    /// The hosts, in the order in which they were opened.
    pub fn compile(mut self, classes: &Classes) -> Result<Vec<Compiled>> {
        if self.hosts.is_empty() {
            return Ok(Vec::new());
        }
        let Compiler { javac, imports, hierarchy } = self.compiler;
        let imports = imports.in_use(classes);
        let mut units = vec![host::marks()];
        for host in &mut self.hosts {
            units.push(host.unit(classes, &imports)?);
        }
        let patched = Vec::from_iter(self.hosts.iter().map(|it| &it.class));
        let mut class_path = stubs::class_path(classes, &patched, &self.words, hierarchy)?;
        for host in &self.hosts {
            let base = host.base(classes)?;
            class_path.push((base.name().to_string(), base.to_bytes(hierarchy)?));
        }
        let files = javac::compile(javac, &units, &class_path, &|it| classes.erase(it))?;
        let mut files =
            BTreeMap::from_iter(files.into_iter().map(|it| (it.name().to_string(), it)));
        let mut taken = FxHashSet::default();
        let gather = |host: Host| {
            let name = format!("{}{}", package_of(&host.class), host.name());
            let helpers = files.range(format!("{name}$")..format!("{name}%"));
            let helpers = Vec::from_iter(helpers.map(|it| it.1.clone()));
            let file = files.remove(&name).ok_or_else(|| {
                host.origin.code.fault_at(
                    0,
                    "javac wrote no class for this",
                    "try another JDK, with `--jdk`",
                )
            })?;
            let renaming = host.renaming(&file, &helpers, classes, &mut taken);
            let helpers =
                helpers.iter().map(|it| renaming.apply(it, hierarchy)).collect::<Result<_>>()?;
            Ok(Compiled { file: renaming.apply(&file, hierarchy)?, helpers, host })
        };
        self.hosts.into_iter().map(gather).collect()
    }
}
