package wala.trace;

import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Set;

/** Appends each new entry at once, so that a run which is killed loses none. */
final class Log {
  private static final Set<String> WRITTEN = new HashSet<>();
  private static FileOutputStream file;
  private static boolean hasFailed;

  private Log() {}

  static void add(String kind, String method) {
    write(kind + "\t" + escaped(method));
  }

  static void add(String kind, Place site, String target) {
    write(kind + "\t" + escaped(site.method()) + "\t" + site.offset() + "\t" + escaped(target));
  }

  private static synchronized void write(String line) {
    if (hasFailed || WRITTEN.contains(line)) {
      return;
    }
    try {
      if (file == null) {
        file = new FileOutputStream(path(), true);
        file.write("# wala-rs trace 1\n".getBytes(StandardCharsets.UTF_8));
      }
      file.write((line + "\n").getBytes(StandardCharsets.UTF_8));
      WRITTEN.add(line);
    } catch (IOException | SecurityException cause) {
      hasFailed = true;
      System.err.println("warning: the trace cannot be written: " + cause.getMessage());
      System.err.println("  give another file with -Dwala.trace=FILE; the program goes on");
    }
  }

  private static String path() {
    String path = System.getProperty("wala.trace", System.getenv("WALA_TRACE"));
    return path == null || path.isEmpty() ? "wala-trace.txt" : path;
  }

  /** A name may hold a tab, a line break or half of a surrogate pair. */
  private static String escaped(String name) {
    StringBuilder text = new StringBuilder();
    for (int at = 0; at < name.length(); ) {
      int point = name.codePointAt(at);
      at += Character.charCount(point);
      if (point == '\\'
          || Character.isISOControl(point)
          || Character.getType(point) == Character.SURROGATE) {
        text.append('\\').append('u').append(Integer.toHexString(0x10000 | point), 1, 5);
      } else {
        text.appendCodePoint(point);
      }
    }
    return text.toString();
  }
}
