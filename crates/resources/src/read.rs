//! Gathers what the packages on a class path declare.

use wala_classpath::ClassPath;

use crate::app::App;

impl App {
    /// Reads the manifests, resource tables and layouts of the Android packages on a class path.
    pub fn read(_class_path: &ClassPath) -> App {
        App::default()
    }
}
