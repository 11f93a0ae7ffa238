//! Writes the tables that name offsets in a method's code: handlers, lines, variables and type
//! annotations.

use rustc_hash::FxHashSet;

use super::attributes::{Table, translate};
use super::instructions::Layout;
use super::{Pool, Put};
use crate::code::type_annotations::{Annotated, TypeAnnotation};
use crate::error::Result;
use crate::interpret::flow::Flow;

fn put_rows<const N: usize>(rows: &[[u16; N]], what: &str, out: &mut Vec<u8>) -> Result<()> {
    out.count(rows.len(), what)?;
    rows.as_flattened().iter().for_each(|&it| out.u16(it));
    Ok(())
}

fn add_rows<const N: usize>(
    name: &str,
    rows: &[[u16; N]],
    table: &mut Table,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) -> Result<()> {
    match rows {
        [] => Ok(()),
        _ => table.add(pool.str(name)?, out, |out| put_rows(rows, "rows of debug data", out)),
    }
}

/// Gives for each row the one that it was read from.
pub(super) fn handlers(
    flow: &Flow,
    layout: &Layout,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) -> Result<Vec<Option<u16>>> {
    let (mut rows, mut origins) = (Vec::new(), Vec::new());
    for (handler, runs) in flow.code.handlers.iter().zip(&flow.covered) {
        for range in runs.iter().filter_map(|it| layout.range(it)) {
            let entry = layout.offset(flow.target(handler.entry().into()));
            rows.push([
                range.start,
                range.end,
                entry,
                handler.class().map_or(Ok(0), |it| pool.class(it))?,
            ]);
            origins.push(handler.row);
        }
    }
    put_rows(&rows, "handlers", out).map(|()| origins)
}

pub(super) fn lines(
    flow: &Flow,
    layout: &Layout,
    table: &mut Table,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) -> Result<()> {
    let (code, mut rows, mut current) = (flow.code, Vec::new(), None);
    for (position, &handle) in flow.order.iter().enumerate() {
        let node = &code.nodes[handle.index()];
        if let Some(line) = node.line
            && (node.starts_line || node.line != current)
            && layout.is_written(position)
        {
            let earlier =
                &code.earlier_lines[code.earlier_lines.partition_point(|it| it.0 < handle)..];
            let earlier = earlier.iter().take_while(|it| it.0 == handle).map(|it| it.1);
            rows.extend(earlier.chain([line]).map(|line| [layout.offset(position), line]));
            current = node.line;
        }
    }
    add_rows("LineNumberTable", &rows, table, pool, out)
}

pub(super) fn variables(
    flow: &Flow,
    layout: &Layout,
    table: &mut Table,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) -> Result<()> {
    let variables = &flow.code.variables;
    let (mut plain, mut generic) = (Vec::with_capacity(variables.len()), Vec::new());
    // The JVM refuses two rows that differ in their type alone, or not at all.
    let mut seen = FxHashSet::with_capacity_and_hasher(variables.len(), Default::default());
    for variable in variables {
        let (runs, local) = (flow.runs(&variable.span), variable.local());
        let empty = variable.empty_at.and_then(|it| flow.position(it)).map(|it| it as usize);
        let empty = empty
            .filter(|&it| layout.is_written(it))
            .map(|it| layout.offset(it)..layout.offset(it));
        for range in runs.iter().filter_map(|it| layout.range(it)).chain(empty) {
            let (length, name) = (range.end - range.start, pool.text(variable.name())?);
            if seen.insert([range.start, length, name, local]) {
                plain.push([range.start, length, name, pool.text(variable.descriptor())?, local]);
                if let Some(signature) = variable.signature() {
                    generic.push([range.start, length, name, pool.text(signature)?, local]);
                }
            }
        }
    }
    add_rows("LocalVariableTable", &plain, table, pool, out)?;
    add_rows("LocalVariableTypeTable", &generic, table, pool, out)
}

/// Those whose instruction, variable or handler is gone are left out.
pub(super) fn type_annotations(
    flow: &Flow,
    layout: &Layout,
    handlers: &[Option<u16>],
    table: &mut Table,
    pool: &mut Pool,
    out: &mut Vec<u8>,
) -> Result<()> {
    for (is_visible, name) in
        [(true, "RuntimeVisibleTypeAnnotations"), (false, "RuntimeInvisibleTypeAnnotations")]
    {
        let all = flow.code.type_annotations.iter().filter(|it| it.is_visible == is_visible);
        let kept =
            Vec::from_iter(all.filter_map(|it| Some((target(it, flow, layout, handlers)?, it))));
        if !kept.is_empty() {
            table.add(pool.str(name)?, out, |out| {
                out.count(kept.len(), "annotations")?;
                kept.iter().try_for_each(|(target, annotation)| {
                    out.extend_from_slice(target);
                    translate(&annotation.rest, pool, out, |it| it.path_and_annotation())
                })
            })?;
        }
    }
    Ok(())
}

fn target(
    annotation: &TypeAnnotation,
    flow: &Flow,
    layout: &Layout,
    handlers: &[Option<u16>],
) -> Option<Vec<u8>> {
    let mut out = vec![annotation.kind];
    match &annotation.target {
        Annotated::Instruction(handle, argument) => {
            let position =
                Some(flow.position(*handle)? as usize).filter(|&it| layout.is_written(it))?;
            out.u16(layout.offset(position));
            out.extend(argument);
        }
        Annotated::Handler(row) => {
            out.u16(handlers.iter().position(|it| *it == Some(*row))? as u16)
        }
        Annotated::Variable(locals) => {
            let ranges = locals.iter().flat_map(|(local, span)| {
                let ranges = flow.runs(span).into_iter().filter_map(|it| layout.range(&it));
                ranges.map(|it| [it.start, it.end - it.start, *local])
            });
            put_rows(&Vec::from_iter(ranges), "variables", &mut out).ok()?;
        }
    }
    Some(out)
}
