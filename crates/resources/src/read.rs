//! Gathers what the packages on a class path declare.

use wala_classpath::{AndroidPackage, ClassPath, PackageKind, Role};

use crate::app::{App, Component};
use crate::class_names::named_in;
use crate::layouts::read_layouts;
use crate::manifest::read_manifests;
use crate::package::Package;
use crate::resources::Resources;

impl App {
    /// Reads the manifests, resource tables and layouts of the application's Android packages, and
    /// the resources of the AARs among its libraries. What is damaged is listed in `faults`.
    pub fn read(class_path: &ClassPath) -> App {
        // Another APK's ids would clash with the application's.
        let packages = class_path.android_packages().iter();
        let packages = packages.filter(|it| is_own(it) || it.kind() == PackageKind::Aar);
        let mut packages = Vec::from_iter(packages.map(Package));
        packages.sort_by_key(|it| (!is_own(it.0), !is_base(it.0)));

        // Each whole APK has ids of its own. All else goes with the first.
        let is_another = |(at, it): &(usize, Package)| *at > 0 && it.0.kind() == PackageKind::Apk;
        let (others, first): (Vec<_>, Vec<_>) =
            packages.into_iter().enumerate().partition(is_another);
        let mut app = App::of_one(first.into_iter().map(|it| it.1).collect());
        others.into_iter().for_each(|(_, package)| app.add(package));

        app.named_classes.sort_by(|a, b| a.class.cmp(&b.class));
        app.named_classes.dedup_by(|a, b| a.class == b.class);
        app.faults.sort();
        app.faults.dedup();
        app
    }

    /// Adds an APK that runs in the same process, as an app's tests do.
    fn add(&mut self, package: Package) {
        let mut other = App::of_one(vec![package]);
        let singles = [
            (&mut self.application, other.application),
            (&mut self.backup_agent, other.backup_agent),
            (&mut self.component_factory, other.component_factory),
        ];
        for (own, class) in singles.into_iter().filter_map(|it| Some((it.0, it.1?))) {
            if *own.get_or_insert_with(|| class.clone()) != class {
                let what =
                    format!("{class} is not started, since an earlier APK has one of its kind");
                self.faults.push(package.fault(package.manifest_name(), what));
            }
        }
        let is_known = |it: &Component| {
            self.components.iter().any(|own| (own.kind, &own.class) == (it.kind, &it.class))
        };
        other.components.retain(|it| !is_known(it));
        other
            .layouts
            .iter_mut()
            .flat_map(|it| &mut it.includes)
            .for_each(|it| *it += self.layouts.len());
        self.components.append(&mut other.components);
        self.layouts.append(&mut other.layouts);
        self.named_classes.append(&mut other.named_classes);
        self.faults.append(&mut other.faults);
        self.is_manifest_damaged |= other.is_manifest_damaged;
    }

    fn of_one(mut packages: Vec<Package>) -> App {
        let mut app = App::default();
        let tables = packages.iter().map(|&it| (it, it.table(&mut app.faults)));
        let resources = Resources::new(tables.collect());
        packages.retain(|it| is_own(it.0));
        read_manifests(&packages, &resources, &mut app);
        app.is_manifest_damaged |= resources.effort.is_spent();
        let (faults, named_classes) = (app.faults.len(), app.named_classes.len());
        read_layouts(&resources, &mut app);
        for (value, style) in &resources.styles.texts {
            let text = value.text().unwrap_or_default();
            let place = || format!("style/{style}");
            app.named_classes.extend(named_in(&app.package, text, &resources.effort, place));
        }
        if resources.effort.is_spent() {
            // How far each layout got depends on the order of the threads.
            app.layouts.clear();
            app.faults.truncate(faults);
            app.named_classes.truncate(named_classes);
            let (package, _) = resources.tables[0];
            let what = "the resources refer to each other so often that the layouts are left out";
            app.faults.push(package.fault(package.table_name(), what));
            return app;
        }
        for (package, table) in &resources.tables {
            app.faults.extend(table.damage().map(|it| package.fault(package.table_name(), it)));
        }
        app
    }
}

fn is_own(package: &AndroidPackage) -> bool {
    package.role() == Role::Application
}

fn is_base(package: &AndroidPackage) -> bool {
    match package.kind() {
        PackageKind::Apk => true,
        PackageKind::BundleModule => package.name() == "base",
        PackageKind::Split | PackageKind::Aar => false,
    }
}
