import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;

/**
 * Links each class that a file names, and so verifies it, without running any of its code. It
 * prints a line for each that fails: its name, a tab, and the error.
 */
public final class LinkCheck {
  private LinkCheck() {}

  public static void main(String[] arguments) throws IOException {
    for (String name : Files.readAllLines(Paths.get(arguments[0]))) {
      try {
        // HotSpot links a class before it lists its members.
        Class.forName(name, false, ClassLoader.getSystemClassLoader()).getConstructors();
      } catch (ClassNotFoundException | LinkageError | SecurityException failure) {
        System.out.println(name + "\t" + failure.toString().replaceAll("\\s+", " "));
      }
    }
  }
}
