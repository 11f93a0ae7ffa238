//! Writes a call graph as GraphML.

use std::io::{self, Write};

use super::{Sink, View};
use crate::CallKind;
use crate::escape::escape;

const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="name" for="node" attr.name="name" attr.type="string"/>
<key id="jar" for="node" attr.name="jar" attr.type="string"/>
<key id="coordinates" for="node" attr.name="coordinates" attr.type="string"/>
<key id="role" for="node" attr.name="role" attr.type="string"/>
<key id="entry" for="node" attr.name="entry" attr.type="boolean"><default>false</default></key>
<key id="offset" for="edge" attr.name="offset" attr.type="int"/>
<key id="line" for="edge" attr.name="line" attr.type="int"/>
<key id="kind" for="edge" attr.name="kind" attr.type="string"/>
<graph id="calls" edgedefault="directed">"#;

pub(super) fn write(view: &View, out: &mut Sink) -> io::Result<()> {
    let graph = &view.graph.data;
    writeln!(out, "{START}")?;
    let ids: Vec<_> = (0..graph.methods.len()).map(|id| format!("m{id}")).collect();
    for method in view.methods() {
        let is_entry = graph.entry_points.binary_search(&method.index).is_ok();
        let data = [
            data("name", Some(xml_text(method.name()))),
            data("jar", Some(xml_text(method.jar_name()))),
            data("coordinates", method.coordinates().map(xml_text)),
            data("role", Some(method.role())),
            data("entry", is_entry.then_some(true)),
        ];
        writeln!(out, "<node id=\"{}\">{}</node>", ids[method.index.index()], data.concat())?;
    }
    for (site, targets) in view.kept(&graph.sites) {
        let start = format!("<edge source=\"{}\" target=\"", ids[site.caller.index()]);
        let (offset, line) = (data("offset", Some(site.offset)), data("line", site.line));
        let end =
            format!("\">{offset}{line}{}</edge>\n", data("kind", Some(CallKind::of(site.kind))));
        for target in targets {
            [&start, &ids[target.index()], &end]
                .iter()
                .try_for_each(|it| out.write_all(it.as_bytes()))?;
        }
    }
    writeln!(out, "</graph>\n</graphml>")
}

fn data(key: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map(|value| format!("<data key=\"{key}\">{value}</data>")).unwrap_or_default()
}

/// XML 1.0 has no way to write most control characters, so they keep their backslash escapes.
fn xml_text(text: &str) -> String {
    escape(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
