//! The attributes of the `android:` namespace that matter here. Their ids never change.

macro_rules! attributes {
    ($($constant:ident $name:literal $id:literal)*) => {
        $(pub(crate) const $constant: u32 = $id;)*

        /// The id that a resource compiler would give to `android:NAME`.
        pub(crate) fn id_of(name: &str) -> Option<u32> {
            match name {
                $($name => Some($constant),)*
                _ => None,
            }
        }
    };
}

attributes! {
    NAME "name" 0x0101_0003
    ENABLED "enabled" 0x0101_000e
    EXPORTED "exported" 0x0101_0010
    AUTHORITIES "authorities" 0x0101_0018
    VALUE "value" 0x0101_0024
    MIME_TYPE "mimeType" 0x0101_0026
    SCHEME "scheme" 0x0101_0027
    HOST "host" 0x0101_0028
    ID "id" 0x0101_00d0
    INFLATED_ID "inflatedId" 0x0101_00f3
    PASSWORD "password" 0x0101_015c
    TARGET_ACTIVITY "targetActivity" 0x0101_0202
    MIN_SDK_VERSION "minSdkVersion" 0x0101_020c
    INPUT_TYPE "inputType" 0x0101_0220
    ON_CLICK "onClick" 0x0101_026f
    TARGET_SDK_VERSION "targetSdkVersion" 0x0101_0270
    BACKUP_AGENT "backupAgent" 0x0101_027f
    FRAGMENT "fragment" 0x0101_02e3
    APP_COMPONENT_FACTORY "appComponentFactory" 0x0101_057a
    ZYGOTE_PRELOAD_NAME "zygotePreloadName" 0x0101_059d
}
