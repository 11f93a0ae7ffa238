import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Makes a jar like the SDK's android.jar, which no registry has: the platform's public and
 * protected members, with bodies that only throw. FlowDroid knows such bodies, and replaces some.
 *
 * <p>Arguments: Robolectric's android-all jar, and the jar to write. The running JDK gives `java`
 * and `javax`.
 */
final class StubPlatform {
  private static final Pattern KEPT =
      Pattern.compile("(android|dalvik|javax?|org/(apache/http|json|w3c|xml\\w*))/.*\\.class");
  private static final Pattern INTERNAL = Pattern.compile("L(com|jdk|libcore|sun)/");
  private static final String[] MODULES = {"base", "logging", "prefs", "sql", "xml"};
  private static final String EXCEPTION = "java/lang/RuntimeException";

  private StubPlatform() {}

  public static void main(String[] args) throws IOException {
    Map<String, byte[]> stubs = new TreeMap<>();
    try (FileSystem jar = FileSystems.newFileSystem(Path.of(args[0]))) {
      collect(jar.getPath("/"), stubs);
    }
    for (String module : MODULES) {
      collect(Path.of(URI.create("jrt:/java." + module)), stubs);
    }
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(Path.of(args[1])))) {
      for (Map.Entry<String, byte[]> stub : stubs.entrySet()) {
        out.putNextEntry(new ZipEntry(stub.getKey()));
        out.write(stub.getValue());
      }
    }
  }

  private static void collect(Path root, Map<String, byte[]> stubs) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : (Iterable<Path>) files::iterator) {
        String name = root.relativize(file).toString();
        if (KEPT.matcher(name).matches()) {
          stubs.put(name, stub(Files.readAllBytes(file)));
        }
      }
    }
  }

  private static byte[] stub(byte[] original) {
    ClassNode type = new ClassNode();
    new ClassReader(original).accept(type, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    type.version = Opcodes.V1_8;
    type.nestHostClass = null;
    type.nestMembers = null;
    type.permittedSubclasses = null;
    type.innerClasses.clear();
    type.interfaces.removeIf(name -> INTERNAL.matcher("L" + name).lookingAt());
    type.fields.removeIf(field -> isHidden(field.access, field.desc));
    type.methods.removeIf(method -> isHidden(method.access, method.desc));
    type.methods.forEach(StubPlatform::addBody);
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static boolean isHidden(int access, String descriptor) {
    return (access & (Opcodes.ACC_PUBLIC | Opcodes.ACC_PROTECTED)) == 0
        || INTERNAL.matcher(descriptor).find();
  }

  private static void addBody(MethodNode method) {
    if ((method.access & (Opcodes.ACC_ABSTRACT | Opcodes.ACC_NATIVE)) != 0) {
      return;
    }
    method.visitTypeInsn(Opcodes.NEW, EXCEPTION);
    method.visitInsn(Opcodes.DUP);
    method.visitLdcInsn("Stub!");
    method.visitMethodInsn(
        Opcodes.INVOKESPECIAL, EXCEPTION, "<init>", "(Ljava/lang/String;)V", false);
    method.visitInsn(Opcodes.ATHROW);
  }
}
