import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Given `run` or `link` and some jars, runs each one's Main or links each of its classes. */
public final class Variants {
    private Variants() {}

    public static void main(String[] arguments) throws Exception {
        for (int index = 1; index < arguments.length; index++) {
            File jar = new File(arguments[index]);
            try (var loader = new URLClassLoader(new URL[] {jar.toURI().toURL()}, null)) {
                if (arguments[0].equals("run")) {
                    Object none = new String[0];
                    loader.loadClass("Main").getMethod("main", String[].class).invoke(null, none);
                } else {
                    link(jar, loader);
                }
            }
            System.out.println("----");
        }
    }

    private static void link(File jar, ClassLoader loader) throws Exception {
        int linked = 0;
        try (var zip = new ZipFile(jar)) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                String path = entry.getName();
                if (path.endsWith(".class")) {
                    String name = path.substring(0, path.lastIndexOf('.')).replace('/', '.');
                    try {
                        // HotSpot links a class before it lists its members.
                        loader.loadClass(name).getConstructors();
                        linked++;
                    } catch (LinkageError failure) {
                        System.out.println(name + ": " + failure);
                    }
                }
            }
        }
        System.out.println(linked + " linked");
    }
}
