//! Writes a [`Table`] for people, spreadsheets, pages, papers and programs.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;

use super::{Row, Table};
use crate::escape::Printable;
use crate::formats::{Document, Sink, buffered};
use crate::{Algorithm, Counts};

/// A way to write a [`Table`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Aligned columns.
    Text,
    /// A header, and then plain numbers.
    Csv,
    /// A table as GitHub has them.
    Markdown,
    /// A `tabular` that needs no package.
    Latex,
    /// With every count, and the gaps.
    Json,
}

const HEADINGS: [&str; 7] =
    ["program", "algo", "methods", "edges", "app methods", "app edges", "seconds"];
/// The columns of words, which come before those of numbers.
const WORDS: usize = 2;

#[derive(Serialize)]
struct RowRecord {
    algo: Algorithm,
    complete: bool,
    #[serde(flatten)]
    counts: Counts,
    app_edges: u64,
    seconds: f64,
}

#[derive(Serialize)]
struct GapRecord<'a> {
    algo: Algorithm,
    #[serde(flatten)]
    gap: &'a Value,
}

impl Row {
    fn sizes(&self) -> [u64; 4] {
        [self.counts.methods(), self.counts.edges(), self.counts.app_methods(), self.app_edges]
    }

    /// Rounded once, so that all formats agree.
    fn seconds(&self) -> f64 {
        self.time.as_millis() as f64 / 1e3
    }
}

impl Table {
    /// Writes it. It buffers by itself.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        buffered(&mut out, |out| match format {
            Format::Text => self.write_text(out),
            Format::Csv => self.write_csv(out),
            Format::Markdown => self.write_markdown(out),
            Format::Latex => self.write_latex(out),
            Format::Json => self.write_json(out),
        })
    }

    /// The name of the first input, without its folder.
    fn program(&self) -> String {
        let first = self.config.inputs.iter().chain(&self.config.scope).next();
        let name = first.map(|path| path.file_name().unwrap_or(path.as_os_str()));
        name.unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The headings and then each row, as people read them.
    fn cells(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let program = escape(&Printable(&self.program()).to_string());
        let cells = |row: &Row| {
            let mark = if row.is_complete { "" } else { " (incomplete)" };
            let words = [program.clone(), format!("{}{mark}", row.algorithm)];
            let seconds = format!("{:.3}", row.seconds());
            words.into_iter().chain(row.sizes().map(with_commas)).chain([seconds]).collect()
        };
        [HEADINGS.map(str::to_owned).into()]
            .into_iter()
            .chain(self.rows.iter().map(cells))
            .collect()
    }

    fn write_text(&self, out: &mut Sink) -> io::Result<()> {
        let rows = self.cells(str::to_owned);
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let padded = |(column, cell): (usize, &String)| match width(column).unwrap_or(0) {
            width if column < WORDS => format!("{cell:<width$}"),
            width => format!("{cell:>width$}"),
        };
        rows.iter().try_for_each(|row| {
            writeln!(out, "{}", Vec::from_iter(row.iter().enumerate().map(padded)).join("  "))
        })
    }

    fn write_csv(&self, out: &mut Sink) -> io::Result<()> {
        writeln!(out, "{},complete", HEADINGS.join(",").replace(' ', "_"))?;
        let program = csv_text(&Printable(&self.program()).to_string());
        self.rows.iter().try_for_each(|row| {
            let sizes = row.sizes().map(|size| size.to_string()).join(",");
            let (algorithm, seconds, complete) = (row.algorithm, row.seconds(), row.is_complete);
            writeln!(out, "{program},{algorithm},{sizes},{seconds:.3},{complete}")
        })
    }

    fn write_markdown(&self, out: &mut Sink) -> io::Result<()> {
        let mut lines = self.cells(markdown_text).into_iter().map(|row| row.join(" | "));
        writeln!(out, "| {} |", lines.next().unwrap_or_default())?;
        writeln!(out, "|{}{}", "---|".repeat(WORDS), "--:|".repeat(HEADINGS.len() - WORDS))?;
        lines.try_for_each(|line| writeln!(out, "| {line} |"))
    }

    fn write_latex(&self, out: &mut Sink) -> io::Result<()> {
        let columns = "l".repeat(WORDS) + &"r".repeat(HEADINGS.len() - WORDS);
        writeln!(out, "\\begin{{tabular}}{{{columns}}}\n\\hline")?;
        let mut lines = self.cells(latex_text).into_iter().map(|row| row.join(" & "));
        writeln!(out, "{} \\\\\n\\hline", lines.next().unwrap_or_default())?;
        lines.try_for_each(|line| writeln!(out, "{line} \\\\"))?;
        writeln!(out, "\\hline\n\\end{{tabular}}")
    }

    fn write_json(&self, out: &mut Sink) -> io::Result<()> {
        let mut document = Document::start("table", out)?;
        document.member("program", &self.program())?;
        document.member("complete", &self.rows.iter().all(Row::is_complete))?;
        let record = |row: &Row| RowRecord {
            algo: row.algorithm,
            complete: row.is_complete,
            counts: row.counts,
            app_edges: row.app_edges,
            seconds: row.seconds(),
        };
        document.list("rows", self.rows.iter().map(record))?;
        let gaps = self
            .rows
            .iter()
            .flat_map(|row| row.gaps.iter().map(|gap| GapRecord { algo: row.algorithm, gap }));
        document.list("gaps", gaps)?;
        document.finish()
    }
}

fn with_commas(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", with_commas(thousands), number % 1000),
    }
}

/// A spreadsheet would take some starts for a formula's.
pub(crate) fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    match text.contains([',', ';', '"']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        _ if c.is_ascii_punctuation() && !matches!(c, '.' | '-') => format!("\\{c}"),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // The `\\` that ends the row before would take it for its own.
        '[' | '*' => format!("{{{c}}}"),
        _ => c.into(),
    };
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}
