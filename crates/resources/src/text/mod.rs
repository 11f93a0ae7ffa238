//! The formats of an AAR, whose resources are not compiled: XML as people write it.

mod table;
mod value;
mod xml;

pub(crate) use table::TextTable;
pub(crate) use xml::read_document;
