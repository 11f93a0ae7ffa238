//! Gathers what the packages on a class path declare.

use wala_classpath::{AndroidPackage, ClassPath, PackageKind, Role};

use crate::app::App;
use crate::class_names::named_in;
use crate::layouts::read_layouts;
use crate::manifest::read_manifests;
use crate::package::Package;
use crate::resources::Resources;

impl App {
    /// Reads the manifests, resource tables and layouts of the application's Android packages, and
    /// the resources of the AARs among its libraries. What is damaged is listed in `faults`.
    pub fn read(class_path: &ClassPath) -> App {
        let is_own = |it: &AndroidPackage| it.role() == Role::Application;
        // Another APK's ids would clash with the application's.
        let packages = class_path.android_packages().iter();
        let packages = packages.filter(|it| is_own(it) || it.kind() == PackageKind::Aar);
        let mut packages = Vec::from_iter(packages.map(Package));
        packages.sort_by_key(|it| (!is_own(it.0), !is_base(it.0)));

        let mut app = App::default();
        let tables = packages.iter().map(|&it| (it, it.table(&mut app.faults)));
        let resources = Resources::new(tables.collect());
        packages.retain(|it| is_own(it.0));
        read_manifests(&packages, &resources, &mut app);
        read_layouts(&resources, &mut app);
        for (value, style) in &resources.styles.texts {
            let text = value.text().unwrap_or_default();
            app.named_classes.extend(named_in(&app.package, text, || style.clone()));
        }
        for (package, table) in &resources.tables {
            app.faults.extend(table.damage().map(|it| package.fault(package.table_name(), it)));
        }

        app.named_classes.sort_by(|a, b| a.class.cmp(&b.class));
        app.named_classes.dedup_by(|a, b| a.class == b.class);
        app.faults.sort();
        app.faults.dedup();
        app
    }
}

fn is_base(package: &AndroidPackage) -> bool {
    match package.kind() {
        PackageKind::Apk => true,
        PackageKind::BundleModule => package.name() == "base",
        PackageKind::Split | PackageKind::Aar => false,
    }
}
