//! Which bytes does a class name stand for?
//!
//! [`ClassPath::open`] maps the application, its libraries and a JDK, and settles duplicates as
//! the JVM would. No class is read until it is asked for. This crate knows nothing of what is in a
//! class, and is internal to wala-rs: depend on `wala` instead.

mod allowance;
mod android;
mod archive;
mod class_path;
mod container;
mod error;
mod folder;
mod index;
mod inflate;
mod jdk;
mod jdk_home;
mod jimage;
mod layout;
mod limits;
mod manifest;
mod mapping;
mod maven;
mod modules;
mod package_roots;
mod search_path;
mod sources;
mod zip_file;

pub use allowance::Allowance;
pub use android::{AndroidPackage, DexClass, MappedClass, MappedMember, NameMap, PackageKind};
pub use archive::{Archive, ArchiveId, Role};
pub use class_path::{ClassPath, Entry};
pub use error::{Fault, OpenError, Problem, ProblemKind, ReadError};
pub use jdk::JdkInfo;
pub use jdk_home::jdk_home_at;
pub use limits::{Limit, Limits, OverLimit};
pub use mapping::map;
pub use sources::{JdkChoice, Sources};
pub use zip_file::{PackedFile, ZipFile};
