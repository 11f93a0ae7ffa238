//! The formats of an APK, as the platform's `ResourceTypes.h` lays them out. Sizes and offsets are
//! taken from the file and never assumed, and unknown chunks are skipped, as Android does.

mod chunk;
mod string_pool;
mod table;
mod xml;

pub(crate) use table::BinaryTable;
pub(crate) use xml::read_document;
