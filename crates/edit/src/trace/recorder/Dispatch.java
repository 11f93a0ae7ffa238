package wala.trace;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

/** Finds the class whose method a call will run, by the JVM's rules (JVMS 5.4.3.3 and 5.4.6). */
final class Dispatch {
  private Dispatch() {}

  /** The caller's class may be unknown, and only a virtual call has a receiver's. Null is none. */
  static Methods target(Place call, Class<?> caller, Class<?> receiver)
      throws ClassNotFoundException {
    Class<?> named = named(call, caller, receiver);
    if (call.callee().equals("<init>")) {
      return Methods.of(named);
    }
    if (call.isSpecial() && caller != null && caller != named && !named.isInterface()) {
      named = caller.getSuperclass();
    }
    String selector = call.selector();
    Class<?> found = declarer(named, selector);
    if (receiver != null && (found == null || !is(Modifier.PRIVATE, found, selector))) {
      found = overrider(receiver, found, selector);
    }
    if (found == null) {
      found = withDefault(receiver == null ? named : receiver, selector);
    }
    return found == null || is(Modifier.ABSTRACT, found, selector) ? null : Methods.of(found);
  }

  private static Class<?> named(Place call, Class<?> caller, Class<?> receiver)
      throws ClassNotFoundException {
    if (receiver != null) {
      for (Class<?> each : supertypes(receiver)) {
        if (each.getName().equals(call.owner())) {
          return each;
        }
      }
    }
    ClassLoader loader =
        caller == null ? Thread.currentThread().getContextClassLoader() : caller.getClassLoader();
    return Class.forName(call.owner(), false, loader);
  }

  /** The nearest of a class and its superclasses that declares the method. */
  private static Class<?> declarer(Class<?> start, String selector) {
    for (Class<?> each = start; each != null; each = each.getSuperclass()) {
      if (Methods.of(each).declares(selector)) {
        return each;
      }
    }
    return null;
  }

  /** The last class on the way down to the receiver's whose method overrides the resolved one. */
  private static Class<?> overrider(Class<?> receiver, Class<?> resolved, String selector) {
    Class<?> top = resolved == null || resolved.isInterface() ? null : resolved;
    List<Class<?>> below = new ArrayList<>();
    for (Class<?> each = receiver; each != null && each != top; each = each.getSuperclass()) {
      below.add(0, each);
    }
    int open = Modifier.PUBLIC | Modifier.PROTECTED;
    boolean isOpen = top == null || is(open, top, selector);
    Class<?> found = top;
    for (Class<?> each : below) {
      if (isVirtual(each, selector) && (isOpen || inOnePackage(each, top))) {
        found = each;
        isOpen |= is(open, each, selector);
      }
    }
    return found;
  }

  /** The interface with the most specific default method. */
  private static Class<?> withDefault(Class<?> start, String selector) {
    List<Class<?>> candidates = new ArrayList<>();
    for (Class<?> each : supertypes(start)) {
      if (each.isInterface() && isVirtual(each, selector)) {
        candidates.add(each);
      }
    }
    for (Class<?> each : candidates) {
      boolean isHidden = is(Modifier.ABSTRACT, each, selector);
      for (Class<?> other : candidates) {
        isHidden |= other != each && each.isAssignableFrom(other);
      }
      if (!isHidden) {
        return each;
      }
    }
    return null;
  }

  private static List<Class<?>> supertypes(Class<?> start) {
    List<Class<?>> all = new ArrayList<>();
    for (Class<?> each = start; each != null; each = each.getSuperclass()) {
      all.add(each);
    }
    for (int next = 0; next < all.size(); next++) {
      for (Class<?> each : all.get(next).getInterfaces()) {
        if (!all.contains(each)) {
          all.add(each);
        }
      }
    }
    return all;
  }

  private static boolean isVirtual(Class<?> type, String selector) {
    return Methods.of(type).declares(selector)
        && !is(Modifier.PRIVATE | Modifier.STATIC, type, selector);
  }

  private static boolean is(int anyModifier, Class<?> type, String selector) {
    return (Methods.of(type).modifiers(selector) & anyModifier) != 0;
  }

  private static boolean inOnePackage(Class<?> one, Class<?> other) {
    return one.getClassLoader() == other.getClassLoader() && packageOf(one).equals(packageOf(other));
  }

  private static String packageOf(Class<?> type) {
    return type.getName().substring(0, type.getName().lastIndexOf('.') + 1);
  }
}
