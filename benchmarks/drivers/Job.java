import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What the harness asks of a driver: {@code ALGORITHM MAIN CLASSPATH METHODS_FILE}, and the
 * properties {@code job.counts} and {@code job.edges}, which name further files to write, and
 * {@code job.reflection}.
 */
record Job(String algorithm, String mainClass, String classPath, Path methodsFile) {
  static Job parse(String[] args) {
    if (args.length != 4) {
      throw new IllegalArgumentException("usage: ALGORITHM MAIN CLASSPATH METHODS_FILE");
    }
    return new Job(args[0], args[1], args[2], Path.of(args[3]));
  }

  /** The class path, the application's jar first. */
  List<String> jars() {
    return List.of(classPath.split(File.pathSeparator));
  }

  /** How to resolve reflection, in the peer's own words. Without it, the peer resolves none. */
  Optional<String> reflection() {
    return Optional.ofNullable(System.getProperty("job.reflection"));
  }

  IllegalArgumentException unknownAlgorithm() {
    return new IllegalArgumentException("this peer has no algorithm named " + algorithm);
  }

  /** Writes the methods as they come; the harness drops repeats and sorts. */
  void writeMethods(Stream<String> methods) throws IOException {
    Files.write(methodsFile, (Iterable<String>) methods::iterator);
  }

  /**
   * Writes the counts, if they are wanted, with the live heap and the time that all this took. The
   * harness takes that time off the peer's.
   */
  void writeCounts(Supplier<Map<String, Long>> counter) throws IOException {
    String file = System.getProperty("job.counts");
    if (file == null) {
      return;
    }
    long start = System.nanoTime();
    System.gc();
    Runtime runtime = Runtime.getRuntime();
    long live = runtime.totalMemory() - runtime.freeMemory();
    StringBuilder json = new StringBuilder("{\"live_bytes\": " + live);
    counter.get().forEach((name, count) -> json.append(", \"" + name + "\": " + count));
    json.append(", \"counting_nanos\": " + (System.nanoTime() - start) + "}\n");
    Files.writeString(Path.of(file), json);
  }

  /** Counts edges and poly calls, given each call site's targets. */
  static Map<String, Long> countCalls(Collection<? extends Collection<?>> sites) {
    long edges = sites.stream().mapToLong(Collection::size).sum();
    long poly = sites.stream().filter(targets -> targets.size() > 1).count();
    return Map.of("edges", edges, "poly_calls", poly);
  }

  /** Spells a method as WALA does, from types that print as in Java source. */
  static String spell(Object owner, String name, Collection<?> parameters, Object result) {
    StringBuilder text = new StringBuilder().append(owner).append('.').append(name).append('(');
    parameters.forEach(type -> text.append(descriptor(type.toString())));
    return text.append(')').append(descriptor(result.toString())).toString();
  }

  private static String descriptor(String type) {
    if (type.endsWith("[]")) {
      return "[" + descriptor(type.substring(0, type.length() - 2));
    }
    return switch (type) {
      case "boolean" -> "Z";
      case "byte" -> "B";
      case "char" -> "C";
      case "double" -> "D";
      case "float" -> "F";
      case "int" -> "I";
      case "long" -> "J";
      case "short" -> "S";
      case "void" -> "V";
      default -> "L" + type.replace('.', '/') + ";";
    };
  }
}
