//! The formats of an AAB: protocol buffers, with the field numbers of aapt2's `Resources.proto`.

mod item;
mod message;
mod table;
mod xml;

pub(crate) use table::ProtoTable;
pub(crate) use xml::read_document;
