//! Android's packages and its platform: what a device would put on an app's class path.

mod dex_classes;
mod identity;
mod java_core;
mod layout;
mod name_map;
mod package;
mod platform;
mod restoring;
mod signatures;
mod stray_code;

pub use dex_classes::DexClass;
pub(crate) use dex_classes::{DexClasses, bare_dex};
pub(crate) use java_core::is_java_core;
pub(crate) use layout::Form;
pub use name_map::{MappedClass, MappedMember, NameMap};
pub use package::{AndroidPackage, PackageKind};
pub(crate) use platform::{JavaPackages, is_optional, open_platform};
pub(crate) use restoring::read_name_map;
pub(crate) use signatures::Signatures;
