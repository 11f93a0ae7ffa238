//! Which of the JDK's classes are analysed for an Android program.
//!
//! A device has a Java library of its own. Its collections, threads and streams work as the JDK's
//! do, and the app's objects pass through them, so the JDK's code stands in for those. Its class
//! loaders, locales, files, sockets and security providers are other code altogether. Following
//! the JDK's would add over ten thousand methods that never run there.

use crate::index::package_of;

const PACKAGES: [&str; 18] = [
    "java/io",
    "java/lang",
    "java/lang/annotation",
    "java/lang/ref",
    "java/lang/reflect",
    "java/lang/runtime",
    "java/util",
    "java/util/concurrent",
    "java/util/concurrent/atomic",
    "java/util/concurrent/locks",
    "java/util/function",
    "java/util/stream",
    "jdk/internal/access",
    "jdk/internal/misc",
    "jdk/internal/ref",
    "jdk/internal/util",
    "jdk/internal/vm",
    "sun/misc",
];

/// With their nested classes.
const LEFT_OUT: [&str; 27] = [
    "java/io/Console",
    "java/io/File",
    "java/io/FileDescriptor",
    "java/io/FileInputStream",
    "java/io/FileOutputStream",
    "java/io/FilePermission",
    "java/io/ObjectInputFilter",
    "java/io/RandomAccessFile",
    "java/lang/CharacterName",
    "java/lang/ClassLoader",
    "java/lang/ConditionalSpecialCasing",
    "java/lang/Module",
    "java/lang/ModuleLayer",
    "java/lang/Package",
    "java/lang/ProcessBuilder",
    "java/lang/ProcessEnvironment",
    "java/lang/SecurityManager",
    "java/lang/StackWalker",
    "java/util/Calendar",
    "java/util/Currency",
    "java/util/Date",
    "java/util/Formatter",
    "java/util/GregorianCalendar",
    "java/util/Locale",
    "java/util/Scanner",
    "java/util/SimpleTimeZone",
    "java/util/TimeZone",
];

/// Whether a class of the JDK's, by its internal name, keeps its code.
pub(crate) fn is_java_core(name: &str) -> bool {
    let outer = name.split('$').next().unwrap_or(name);
    // An exception keeps its cause, and a privileged action runs for its caller.
    name.ends_with("Exception")
        || name.ends_with("Error")
        || outer == "java/security/AccessController"
        || PACKAGES.contains(&package_of(name)) && !LEFT_OUT.contains(&outer)
}
