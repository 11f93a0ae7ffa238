//! Writes tables in Apache Parquet, and a graph's edges as one.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use super::View;
use crate::CallKind;

/// Readers work on groups side by side, and the writer holds one in memory.
const ROWS_IN_A_GROUP: usize = 1 << 17;

/// One value. All those of a column are of one kind.
#[derive(Clone)]
pub(crate) enum Cell {
    Text(Option<ByteArray>),
    Whole(Option<i64>),
    Real(Option<f64>),
}

impl Cell {
    pub fn text(text: Option<&str>) -> Self {
        Self::Text(text.map(ByteArray::from))
    }
}

/// Each column has a name, and any cell of its kind.
pub(crate) fn write_table<const N: usize>(
    columns: [(&str, Cell); N],
    mut rows: impl Iterator<Item = [Cell; N]>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_dictionary_page_size_limit(32 << 20)
        .set_created_by("wala-rs".to_owned());
    // The writer wants a sink that it can send, so each group passes through a buffer.
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema(&columns)?, properties.build().into())?;
    loop {
        let chunk = Vec::from_iter(rows.by_ref().take(ROWS_IN_A_GROUP));
        if chunk.is_empty() {
            return out.write_all(&file.into_inner()?);
        }
        let mut group = file.next_row_group()?;
        for (position, (_, kind)) in columns.iter().enumerate() {
            let column = group.next_column()?.expect("the schema has each column");
            write_column(column, kind, chunk.iter().map(|row| &row[position]))?;
        }
        group.close()?;
        out.write_all(&std::mem::take(file.inner_mut()))?;
    }
}

fn schema(columns: &[(&str, Cell)]) -> Result<Arc<Type>> {
    let field = |(name, kind): &(&str, Cell)| {
        let (physical, logical) = match kind {
            Cell::Text(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Cell::Whole(_) => (Physical::INT64, None),
            Cell::Real(_) => (Physical::DOUBLE, None),
        };
        let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    };
    let fields = columns.iter().map(field).collect::<Result<_>>()?;
    Type::group_type_builder("schema").with_fields(fields).build().map(Arc::new)
}

fn write_column<'c>(
    column: SerializedColumnWriter,
    kind: &Cell,
    cells: impl Iterator<Item = &'c Cell>,
) -> Result<()> {
    macro_rules! values {
        ($kind:path) => {
            cells.map(|cell| if let $kind(value) = cell { value.as_ref() } else { None })
        };
    }
    match kind {
        Cell::Text(_) => write_values::<ByteArrayType>(column, values!(Cell::Text)),
        Cell::Whole(_) => write_values::<Int64Type>(column, values!(Cell::Whole)),
        Cell::Real(_) => write_values::<DoubleType>(column, values!(Cell::Real)),
    }
}

fn write_values<'c, T: DataType>(
    mut column: SerializedColumnWriter,
    cells: impl Iterator<Item = Option<&'c T::T>>,
) -> Result<()> {
    let (mut values, mut levels) = (Vec::new(), Vec::new());
    for cell in cells {
        levels.push(i16::from(cell.is_some()));
        values.extend(cell.cloned());
    }
    column.typed::<T>().write_batch(&values, Some(&levels), None)?;
    column.close()
}

pub(super) fn write(view: &View, out: &mut dyn Write) -> io::Result<()> {
    let text = |text: &str| Cell::text(Some(text));
    let describe =
        |it: crate::ReachableMethod| [it.name(), it.jar_name(), &it.role().to_string()].map(text);
    let methods = &Vec::from_iter(view.graph.methods().map(describe));
    let rows = view.kept(&view.graph.data.sites).flat_map(|(site, targets)| {
        let kind = text(&CallKind::of(site.kind).to_string());
        targets.iter().map(move |target| {
            let [caller, caller_jar, caller_role] = methods[site.caller.index()].clone();
            let [callee, callee_jar, callee_role] = methods[target.index()].clone();
            let (offset, line) =
                (Cell::Whole(Some(site.offset.into())), Cell::Whole(site.line.map(Into::into)));
            [
                caller,
                offset,
                line,
                callee,
                kind.clone(),
                caller_jar,
                caller_role,
                callee_jar,
                callee_role,
            ]
        })
    });
    let names = [
        "caller",
        "offset",
        "line",
        "callee",
        "kind",
        "caller_jar",
        "caller_role",
        "callee_jar",
        "callee_role",
    ];
    let kind =
        |name| if matches!(name, "offset" | "line") { Cell::Whole(None) } else { Cell::Text(None) };
    write_table(names.map(|name| (name, kind(name))), rows, out)
}
