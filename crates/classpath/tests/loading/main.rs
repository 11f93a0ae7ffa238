//! Loading, checked against the JDK's own tools where they have a say.

mod corruption;
mod duplicates;
mod fat_jars;
mod fixtures;
mod folders;
mod jars;
mod jdks;
mod manifests;
mod minimum;
mod mistakes;
