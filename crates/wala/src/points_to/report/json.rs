//! Writes a [`Report`] as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::Report;
use crate::formats::{Document, buffered};
use crate::points_to::{
    Assignment, AssignmentKind, Context, ContextElement, Location, Object, Variable,
};
use crate::{Place, ReachableMethod};

/// A place whose members are `null` if there is none.
#[derive(Serialize, Default)]
struct At<'a> {
    method: Option<&'a str>,
    offset: Option<u32>,
    line: Option<u32>,
}

#[derive(Serialize)]
struct VariableRecord<'a> {
    method: &'a str,
    name: &'a str,
    line: Option<u32>,
    context: Option<Vec<ElementRecord<'a>>>,
    objects: Vec<ObjectRecord<'a>>,
}

#[derive(Serialize)]
struct ObjectRecord<'a> {
    r#type: &'a str,
    #[serde(flatten)]
    at: At<'a>,
    literal: Option<String>,
    context: Option<Vec<ElementRecord<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<Vec<LinkRecord<'a>>>,
}

#[derive(Serialize)]
struct ElementRecord<'a> {
    kind: &'static str,
    r#type: Option<String>,
    #[serde(flatten)]
    at: At<'a>,
}

#[derive(Serialize)]
struct LinkRecord<'a> {
    kind: &'static str,
    subject: Option<String>,
    #[serde(flatten)]
    at: At<'a>,
    variable: Option<&'a str>,
}

#[derive(Serialize)]
struct EffectsRecord<'a> {
    method: &'a str,
    reads: Vec<LocationRecord<'a>>,
    writes: Vec<LocationRecord<'a>>,
}

#[derive(Serialize)]
struct LocationRecord<'a> {
    field: Option<String>,
    object: Option<ObjectRecord<'a>>,
}

fn at(place: Option<Place<'_>>) -> At<'_> {
    let at = |it: Place<'_>| (it.offset(), it.line());
    let (offset, line) = place.map(at).unwrap_or_default();
    At { method: place.map(|place| place.method().name()), offset, line }
}

fn context(context: Option<Context<'_>>) -> Option<Vec<ElementRecord<'_>>> {
    let record = |element| {
        let (kind, r#type, place) = match element {
            ContextElement::Start => ("start", None, None),
            ContextElement::Call(place) => ("call", None, Some(place)),
            ContextElement::Object(class, place) => ("object", Some(class), place),
            ContextElement::Given(class) => ("given", Some(class), None),
            ContextElement::Class(class) => ("class", Some(class), None),
        };
        ElementRecord { kind, r#type, at: at(place) }
    };
    Some(context?.elements().iter().cloned().map(record).collect())
}

fn object<'a>(object: Object<'a>, chain: Option<Vec<Assignment<'a>>>) -> ObjectRecord<'a> {
    ObjectRecord {
        r#type: object.type_name(),
        at: at(object.place()),
        literal: object.literal(),
        context: context(object.context()),
        why: chain.map(|chain| chain.into_iter().map(link).collect()),
    }
}

fn link(link: Assignment<'_>) -> LinkRecord<'_> {
    use AssignmentKind::*;
    let (kind, subject) = match link.kind() {
        Made => ("made", None),
        Assigned => ("assigned", None),
        Stored(field) => ("stored", Some(field.name())),
        Loaded(field) => ("loaded", Some(field.name())),
        StoredInArray => ("stored-in-array", None),
        LoadedFromArray => ("loaded-from-array", None),
        StoredInJvm(what) => ("stored-in-jvm", Some(what.to_owned())),
        LoadedFromJvm(what) => ("loaded-from-jvm", Some(what.to_owned())),
        Passed(callee) => ("passed", Some(callee.name().to_owned())),
        Returned(callee) => ("returned", Some(callee.name().to_owned())),
        Thrown(callee) => ("thrown", Some(callee.name().to_owned())),
    };
    LinkRecord { kind, subject, at: at(link.place()), variable: link.variable() }
}

fn location(location: Location<'_>) -> LocationRecord<'_> {
    let (field, holder) = match location {
        Location::Static(it) => (Some(it.field()), None),
        Location::Field(holder, field) => (Some(field), Some(holder)),
        Location::Elements(array) => (None, Some(array)),
        Location::Variable(_) => unreachable!("mod/ref lists no variables"),
    };
    LocationRecord {
        field: field.map(|field| field.name()),
        object: holder.map(|holder| object(holder, None)),
    }
}

impl<'a> Report<'a> {
    /// Writes all of it as a JSON document. It buffers by itself.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let methods = || self.methods.iter().map(|(method, _)| *method);
        buffered(&mut out, |out| {
            let mut document = Document::start("points-to", out)?;
            document.member("analysis", &self.graph().settings)?;
            document.member("complete", &self.graph().is_complete())?;
            let rows = self.methods.iter().flat_map(|(_, variables)| self.rows(variables));
            document.list("variables", rows.map(|row| self.variable(row)))?;
            document.list("may_fail_casts", methods().flat_map(ReachableMethod::may_fail_casts))?;
            document.list("mod_ref", methods().filter_map(|method| self.effects_record(method)))?;
            document.list("unreached", self.unreached.iter())?;
            document.list("gaps", self.graph().gaps())?;
            document.finish()
        })
    }

    fn variable(&self, variable: Variable<'a>) -> VariableRecord<'a> {
        let (entries, _) = self.entries(variable, usize::MAX);
        VariableRecord {
            method: variable.method().name(),
            name: variable.name(),
            line: variable.line(),
            context: context(variable.context()),
            objects: entries.into_iter().map(|(it, chain)| object(it, chain)).collect(),
        }
    }

    fn effects_record(&self, method: ReachableMethod<'a>) -> Option<EffectsRecord<'a>> {
        let [reads, writes] =
            self.effects(method)?.map(|it| it.into_iter().map(location).collect());
        Some(EffectsRecord { method: method.name(), reads, writes })
    }
}
