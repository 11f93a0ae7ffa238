//! The table of all a batch's programs, as CSV and as Parquet.

use std::io::{self, Write};

use super::Record;
use crate::escape::Printable;
use crate::formats::parquet::{Cell, write_table};
use crate::table::csv_text;

const WIDTH: usize = 11;
const COLUMNS: [(&str, Cell); WIDTH] = [
    ("program", Cell::Text(None)),
    ("outcome", Cell::Text(None)),
    ("methods", Cell::Whole(None)),
    ("app_methods", Cell::Whole(None)),
    ("edges", Cell::Whole(None)),
    ("gaps", Cell::Whole(None)),
    ("findings", Cell::Whole(None)),
    ("seconds", Cell::Real(None)),
    ("peak_bytes", Cell::Whole(None)),
    ("folder", Cell::Text(None)),
    ("message", Cell::Text(None)),
];

fn row(record: &Record) -> [Cell; WIDTH] {
    let whole = |count: Option<u64>| Cell::Whole(count.and_then(|it| it.try_into().ok()));
    [
        Cell::text(Some(&record.program)),
        Cell::text(Some(&record.outcome.to_string())),
        whole(record.figures.methods),
        whole(record.figures.app_methods),
        whole(record.figures.edges),
        whole(record.figures.gaps),
        whole(record.figures.findings),
        Cell::Real(Some(record.seconds)),
        whole(record.figures.peak_bytes),
        Cell::text(Some(&record.folder)),
        Cell::text(record.message()),
    ]
}

pub(super) fn write_parquet(records: &[Record], out: &mut dyn Write) -> io::Result<()> {
    write_table(COLUMNS, records.iter().map(row), out)
}

pub(super) fn write_csv(records: &[Record], out: &mut dyn Write) -> io::Result<()> {
    let shown = |cell| match cell {
        Cell::Text(text) => {
            text.map(|it| csv_text(&Printable(it.as_utf8().unwrap_or_default()).to_string()))
        }
        Cell::Whole(number) => number.map(|it| it.to_string()),
        Cell::Real(number) => number.map(|it| format!("{it:.3}")),
    };
    writeln!(out, "{}", COLUMNS.map(|it| it.0).join(","))?;
    let mut rows =
        records.iter().map(|record| row(record).map(|cell| shown(cell).unwrap_or_default()));
    rows.try_for_each(|cells| writeln!(out, "{}", cells.join(",")))
}
