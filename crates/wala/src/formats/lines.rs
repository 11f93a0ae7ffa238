//! The `methods` and `tsv` formats, whose lines are in byte order, as `LC_ALL=C sort` has them.

use std::io::{self, Write};

use wala_callgraph::{CallSite, MethodIndex};

use super::{Extent, Sink, View};
use crate::escape::escape;
use crate::{CallGraph, Role};

const TSV_HEADER: &str = "caller\toffset\tline\tcallee";

pub(super) fn write_methods(graph: &CallGraph, scope: Extent, out: &mut Sink) -> io::Result<()> {
    let methods =
        graph.methods().filter(|it| scope == Extent::All || it.role() == Role::Application);
    let mut names: Vec<_> = methods.map(|method| escape(method.name())).collect();
    // An escape can move a name.
    names.sort();
    names.iter().try_for_each(|name| write_line(out, &[], name))
}

pub(super) fn write_tsv(view: &View, out: &mut Sink) -> io::Result<()> {
    let names: Vec<_> = view.graph.methods().map(|method| escape(method.name())).collect();
    let name = |method: &MethodIndex| &*names[method.index()];
    let escapes_keep_order = names.is_sorted();
    let mut callers: Vec<_> = view.graph.data.sites.chunk_by(|a, b| a.caller == b.caller).collect();
    if !escapes_keep_order {
        callers.sort_by_key(|sites| name(&sites[0].caller));
    }
    writeln!(out, "{TSV_HEADER}")?;
    let (mut instructions, mut merged, mut prefix) = (Vec::new(), Vec::new(), Vec::new());
    for sites in callers {
        instructions.clear();
        instructions.extend(sites.chunk_by(|a, b| a.offset == b.offset));
        instructions.sort_unstable_by_key(|sites| as_text(sites[0].offset));
        for &sites in &instructions {
            let mut targets = view.targets(&sites[0]);
            if sites.len() > 1 || !escapes_keep_order {
                merged.clear();
                merged.extend(sites.iter().flat_map(|site| view.targets(site)));
                merged.sort_by_key(name);
                targets = &merged;
            }
            if !targets.is_empty() {
                set_prefix(&mut prefix, name(&sites[0].caller), &sites[0])?;
                targets.iter().try_for_each(|callee| write_line(out, &prefix, name(callee)))?;
            }
        }
    }
    Ok(())
}

fn set_prefix(prefix: &mut Vec<u8>, caller: &str, site: &CallSite) -> io::Result<()> {
    prefix.clear();
    prefix.extend_from_slice(caller.as_bytes());
    match site.line {
        Some(line) => write!(prefix, "\t{}\t{line}\t", site.offset),
        None => write!(prefix, "\t{}\t\t", site.offset),
    }
}

fn write_line(out: &mut Sink, prefix: &[u8], name: &str) -> io::Result<()> {
    out.write_all(prefix)?;
    out.write_all(name.as_bytes())?;
    out.write_all(b"\n")
}

/// A key that orders numbers as their digits are ordered: 1, 10, 2.
fn as_text(number: u32) -> (u64, u32) {
    let digits = number.checked_ilog10().unwrap_or(0) + 1;
    (u64::from(number) * 10_u64.pow(10 - digits), digits)
}
