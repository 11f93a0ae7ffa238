//! An APK, a split, a module or an AAR: where its files are, and which format they are in.

use std::fmt::Display;

use bytes::Bytes;
use wala_classpath::{AndroidPackage, PackageKind};

use crate::app::Fault;
use crate::binary::{self, BinaryTable};
use crate::document::Document;
use crate::proto::{self, ProtoTable};
use crate::table::Table;
use crate::text::{self, TextTable};

#[derive(Clone, Copy)]
pub(crate) struct Package<'a>(pub &'a AndroidPackage);

impl Package<'_> {
    pub fn manifest_name(self) -> &'static str {
        if self.is_module() { "manifest/AndroidManifest.xml" } else { "AndroidManifest.xml" }
    }

    pub fn table_name(self) -> &'static str {
        if self.is_module() { "resources.pb" } else { "resources.arsc" }
    }

    fn is_module(self) -> bool {
        self.0.kind() == PackageKind::BundleModule
    }

    pub fn fault(self, entry: &str, what: impl Display) -> Fault {
        Fault { entry: self.0.location(entry), what: what.to_string() }
    }

    /// A package need not have any resources.
    pub fn table(self, faults: &mut Vec<Fault>) -> Box<dyn Table> {
        if self.0.kind() == PackageKind::Aar {
            return Box::new(TextTable::new(self.0.entry_names(), |it| self.document(it, faults)));
        }
        let known_faults = faults.len();
        let file = self.0.read(self.table_name()).and_then(|file| {
            file.map_err(|error| faults.push(self.fault(self.table_name(), error.cause))).ok()
        });
        match file.filter(|it| !it.is_empty()) {
            Some(file) if self.is_module() => Box::new(ProtoTable::new(&file)),
            Some(file) => Box::new(BinaryTable::new(&file)),
            None => {
                let is_reported = faults.len() > known_faults;
                if !is_reported && self.0.entry_names().any(|it| it.starts_with("res/")) {
                    let what = "it is missing or empty, so the app's layouts cannot be found";
                    faults.push(self.fault(self.table_name(), what));
                }
                Box::new(TextTable::default())
            }
        }
    }

    /// As much of an XML file as can be read.
    pub fn document(self, entry: &str, faults: &mut Vec<Fault>) -> Document {
        let what = match self.0.read(entry) {
            Some(Ok(file)) => {
                let document = self.parse(&file);
                faults.extend(document.damage.iter().map(|it| self.fault(entry, it)));
                return document;
            }
            Some(Err(error)) => error.cause.to_string(),
            None => "it is missing".to_owned(),
        };
        faults.push(self.fault(entry, what));
        Document::default()
    }

    pub fn parse(self, file: &Bytes) -> Document {
        let document = match self.0.kind() {
            PackageKind::Apk | PackageKind::Split => binary::read_document(file),
            PackageKind::BundleModule => proto::read_document(file),
            PackageKind::Aar => text::read_document(file),
        };
        Document { size: file.len(), ..document }
    }
}
