//! Small archives of each layout, both zipped and as bundles.

use wala_fuzz::bundle::{Files, join};
use wala_testkit::{Packing, zip_bytes};

use crate::java::empty_class;
use crate::{android, image};

const MANIFEST: &str = "Main-Class: boot.Launcher\r\nStart-Class: a.\r\n B\r\nMulti-Release: true\r
Class-Path: lib/a.jar b%20c.jar\r\n\r\nName: a/B.class\r\nSHA-256-Digest: x\r\n";

pub fn archives() -> Vec<Vec<u8>> {
    let file = |name: &str, bytes: &[u8]| (name.to_owned(), bytes.to_vec());
    let class = |folder: &str| file(&format!("{folder}a/B.class"), &empty_class("a/B").1);
    let inner = zip_bytes(&[class("")], Packing::Stored);
    let war = zip_bytes(&[class("WEB-INF/classes/")], Packing::Stored);
    let manifest = file("META-INF/MANIFEST.MF", MANIFEST.as_bytes());
    let properties = b"groupId=g\nartifactId=a\nversion=1\n";
    let [mut apk, mut bundle, mut aar] = android::forms();
    for files in [&mut apk, &mut bundle, &mut aar] {
        files.retain(|it| !it.0.contains("res") && !it.0.ends_with(".java"));
    }
    let layouts: [Files; 9] = [
        vec![
            manifest.clone(),
            class(""),
            class("META-INF/versions/9/"),
            file("META-INF/A.SF", b""),
        ],
        vec![manifest, class("BOOT-INF/classes/"), file("BOOT-INF/lib/a.jar", &inner)],
        vec![class("WEB-INF/classes/"), file("WEB-INF/lib/a.jar", &inner)],
        vec![file("META-INF/application.xml", b""), file("a.war", &war), file("lib/a.jar", &inner)],
        vec![
            class("misplaced/"),
            file("module-info.class", &image::descriptor()),
            file("META-INF/maven/g/a/pom.properties", properties),
        ],
        vec![file("base.apk", &zip_bytes(&apk, Packing::Stored)), file("toc.pb", b"")],
        apk,
        bundle,
        aar,
    ];
    let packings = [Packing::Stored, Packing::Deflated, Packing::Zip64].into_iter().cycle();
    let zipped = layouts.iter().zip(packings).map(|(files, packing)| zip_bytes(files, packing));
    let jmod = [&b"JM\x01\x00"[..], &zip_bytes(&[class("classes/")], Packing::Stored)].concat();
    layouts.iter().map(|files| join(files)).chain(zipped).chain([jmod]).collect()
}
