import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Copies a jar, with every frame computed anew by ASM. The arguments are the jar, its class path,
 * the output, the number of threads and the number of rounds. It prints each round's seconds.
 */
public final class AsmDriver {
  private static final String OBJECT = "java/lang/Object";

  /** That of wala-rs. */
  private static final int COMPRESSION_LEVEL = 4;

  private final ClassLoader files;
  private final Map<String, String> superclasses = new ConcurrentHashMap<>();

  private AsmDriver(ClassLoader files) {
    this.files = files;
  }

  public static void main(String[] arguments) throws Exception {
    List<URL> urls = new ArrayList<>();
    for (String jar : arguments[1].split(File.pathSeparator)) {
      urls.add(Path.of(jar).toUri().toURL());
    }
    for (int round = 0; round < Integer.parseInt(arguments[4]); round++) {
      long start = System.nanoTime();
      try (var files = new URLClassLoader(urls.toArray(URL[]::new), null)) {
        new AsmDriver(files).copy(arguments[0], arguments[2], Integer.parseInt(arguments[3]));
      }
      System.out.println((System.nanoTime() - start) / 1e9);
    }
  }

  /** On several threads, the main one only compresses, which ZipOutputStream does in order. */
  private void copy(String input, String output, int threads) throws Exception {
    ExecutorService workers = Executors.newFixedThreadPool(threads);
    try (var jar = new ZipFile(input);
        var file = new BufferedOutputStream(Files.newOutputStream(Path.of(output)), 1 << 16);
        var out = new ZipOutputStream(file)) {
      out.setLevel(COMPRESSION_LEVEL);
      List<? extends ZipEntry> entries = jar.stream().toList();
      List<Future<byte[]>> contents = new ArrayList<>();
      if (threads > 1) {
        entries.forEach(entry -> contents.add(workers.submit(() -> content(jar, entry))));
      }
      for (int index = 0; index < entries.size(); index++) {
        ZipEntry entry = entries.get(index);
        out.putNextEntry(new ZipEntry(entry.getName()));
        out.write(threads > 1 ? contents.set(index, null).get() : content(jar, entry));
      }
    } finally {
      workers.shutdownNow();
    }
  }

  private byte[] content(ZipFile jar, ZipEntry entry) throws IOException {
    try (InputStream in = jar.getInputStream(entry)) {
      return entry.getName().endsWith(".class") ? rebuild(in.readAllBytes()) : in.readAllBytes();
    }
  }

  private byte[] rebuild(byte[] bytes) {
    var reader = new ClassReader(bytes);
    // Given the reader, it keeps the constant pool, as wala-rs does.
    var writer =
        new ClassWriter(reader, ClassWriter.COMPUTE_FRAMES) {
          @Override
          protected String getCommonSuperClass(String one, String other) {
            List<String> above = chain(one);
            return chain(other).stream().filter(above::contains).findFirst().orElse(OBJECT);
          }
        };
    // Without a visitor in between, it would copy each method as it is.
    var between =
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] thrown) {
            var next = super.visitMethod(access, name, descriptor, signature, thrown);
            return new MethodVisitor(Opcodes.ASM9, next) {};
          }
        };
    reader.accept(between, ClassReader.SKIP_FRAMES);
    return writer.toByteArray();
  }

  /** Reads the classes' headers, which is quicker than ASM's default of loading the classes. */
  private List<String> chain(String name) {
    List<String> chain = new ArrayList<>();
    for (; !name.equals(OBJECT); name = superclasses.computeIfAbsent(name, this::superclass)) {
      chain.add(name);
    }
    return chain;
  }

  private String superclass(String name) {
    InputStream own = files.getResourceAsStream(name + ".class");
    try (var in = own != null ? own : ClassLoader.getSystemResourceAsStream(name + ".class")) {
      return in == null ? OBJECT : new ClassReader(in).getSuperName();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
