//! Finds Robolectric, which runs Android's own classes in a JVM, or has Maven fetch it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use wala_classpath::{Allowance, ZipFile, map};

use super::java::files_in;
use crate::Error;

const VERSION: &str = "4.15.1";
/// The build of Android 15 that this version runs.
const PLATFORM: &str = "15-robolectric-12650502";
const PLATFORM_PREFIX: &str = "android-all-";
const COPY_GOAL: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies";

pub(super) struct Robolectric {
    folder: PathBuf,
    pub class_path: Vec<PathBuf>,
}

impl Robolectric {
    pub fn find(given: Option<&Path>) -> Result<Self, Error> {
        let folder = given.map_or_else(fetched, |it| Ok(it.to_owned()))?;
        let mut class_path = files_in(&folder, "jar");
        let is_named = |jar: &Path, start| {
            jar.file_name().is_some_and(|it| it.to_string_lossy().starts_with(start))
        };
        for lacks in ["robolectric-", PLATFORM_PREFIX] {
            if !class_path.iter().any(|jar| is_named(jar, lacks)) {
                return Err(Error::NoRobolectric { folder, lacks });
            }
        }
        class_path.sort_by_key(|jar| is_named(jar, PLATFORM_PREFIX));
        Ok(Self { folder, class_path })
    }

    /// For the JVM. They keep Robolectric from fetching anything by itself.
    pub fn options(&self) -> Vec<OsString> {
        let mut folder = OsString::from("-Drobolectric.dependency.dir=");
        folder.push(&self.folder);
        let options = ["offline=true", "conscryptMode=OFF", "usePreinstrumentedJars=false"];
        options.iter().map(|it| format!("-Drobolectric.{it}").into()).chain([folder]).collect()
    }
}

/// The folder in the user's cache, which is filled the first time.
fn fetched() -> Result<PathBuf, Error> {
    let cache = env::var_os("XDG_CACHE_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
    let cache =
        cache.or_else(|| Some(env::home_dir()?.join(".cache"))).unwrap_or_else(env::temp_dir);
    let cache = cache.join("wala-rs");
    let folder = cache.join(format!("robolectric-{VERSION}"));
    if folder.is_dir() {
        return Ok(folder);
    }
    tracing::info!("fetching Robolectric {VERSION} into {}", folder.display());
    let unwritable = |cause| Error::Write { path: folder.clone(), cause };
    let work = fs::create_dir_all(&cache).and_then(|()| tempfile::tempdir_in(&cache));
    let work = work.map_err(unwritable)?;
    fs::write(work.path().join("pom.xml"), pom()).map_err(unwritable)?;
    let mut maven = Command::new(if cfg!(windows) { "mvn.cmd" } else { "mvn" });
    let output = maven.args(["-q", "-B", COPY_GOAL]).current_dir(work.path()).output();
    let output = output.map_err(|cause| Error::Start {
        program: "mvn".to_owned(),
        cause,
        advice: "Maven fetches Robolectric: install it, or name a folder with `--robolectric`",
    })?;
    if !output.status.success() {
        let printed = [output.stdout, output.stderr].concat();
        let printed = String::from_utf8_lossy(&printed);
        return Err(Error::Fetch(Vec::from_iter(printed.lines().take(3)).join("\n")));
    }
    let jars = work.path().join("target/dependency");
    files_in(&jars, "aar").iter().try_for_each(|it| unpack(it)).map_err(unwritable)?;
    match fs::rename(jars, &folder) {
        // Another run may have been quicker.
        Err(cause) if !folder.is_dir() => Err(unwritable(cause)),
        _ => Ok(folder),
    }
}

fn pom() -> String {
    let artifacts = [
        ("org.robolectric", "robolectric", VERSION),
        ("org.robolectric", "android-all", PLATFORM),
        ("junit", "junit", "4.13.2"),
    ];
    let dependencies = artifacts.map(|(group, artifact, version)| {
        format!(
            "<dependency><groupId>{group}</groupId><artifactId>{artifact}</artifactId>\
             <version>{version}</version></dependency>"
        )
    });
    format!(
        "<project><modelVersion>4.0.0</modelVersion><groupId>wala-rs</groupId>\
         <artifactId>download</artifactId><version>0</version><packaging>pom</packaging>\
         <dependencies>{}</dependencies></project>",
        dependencies.concat()
    )
}

/// Puts the classes of an Android library beside it, as a jar.
fn unpack(library: &Path) -> io::Result<()> {
    let damaged = |fault| io::Error::other(format!("{}: {fault}", library.display()));
    let zip =
        map(library).and_then(|it| ZipFile::open(it, Allowance::default())).map_err(damaged)?;
    match (0..zip.file_count()).find(|file| zip.name(*file) == Some("classes.jar")) {
        Some(file) => fs::write(library.with_extension("jar"), zip.read(file).map_err(damaged)?),
        None => Ok(()),
    }
}
