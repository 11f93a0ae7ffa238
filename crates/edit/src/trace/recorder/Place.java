package wala.trace;

import java.util.Arrays;

/**
 * A method or a call site, and the classes that were seen there. Its text is {@code
 * class.name.descriptor}, and for a call also {@code .offset.kind.owner.name.descriptor}. Class
 * files have no dot in any of these.
 */
final class Place {
  private final String[] parts;
  private volatile Class<?>[] seen = {};

  Place(String text) {
    parts = text.split("\\.");
  }

  boolean hasSeen(Class<?> subject) {
    for (Class<?> each : seen) {
      if (each == subject) {
        return true;
      }
    }
    return false;
  }

  synchronized void see(Class<?> subject) {
    Class<?>[] more = Arrays.copyOf(seen, seen.length + 1);
    more[seen.length] = subject;
    seen = more;
  }

  String host() {
    return parts[0];
  }

  /** As wala-rs spells it. */
  String method() {
    return parts[0].replace('/', '.') + "." + parts[1] + parts[2];
  }

  String offset() {
    return parts[3];
  }

  boolean isSpecial() {
    return parts[4].equals("special");
  }

  /** The class that the call names, as {@code Class.forName} takes it. */
  String owner() {
    return parts[5].replace('/', '.');
  }

  String callee() {
    return parts[6];
  }

  String selector() {
    return parts[6] + parts[7];
  }
}
