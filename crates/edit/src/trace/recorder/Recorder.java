package wala.trace;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.concurrent.ConcurrentHashMap;

/**
 * What traced code calls. It never throws, and uses no lambda, whose set-up would run much of the
 * JDK in the middle of the program.
 */
public final class Recorder {
  /** It is off if the JDK's own core is traced, which the recorder could not use in its turn. */
  private static final boolean IS_ON = System.err != null;

  private static final ConcurrentHashMap<String, Place> PLACES =
      IS_ON ? new ConcurrentHashMap<>() : null;
  /** The traced classes that have run, by their internal names. */
  private static final ConcurrentHashMap<String, Class<?>> CALLERS =
      IS_ON ? new ConcurrentHashMap<>() : null;
  /** Set while a thread records: a class loader that the recorder sets to work may be traced. */
  private static final ThreadLocal<Boolean> BUSY = IS_ON ? new ThreadLocal<>() : null;

  private static final int ENTER = 0;
  private static final int CALL = 1;
  private static final int LOADED = 2;
  private static final int MADE = 3;

  private Recorder() {}

  /** A method starts. Its class is null if the class file is older than Java 5. */
  public static void enter(Class<?> owner, String place) {
    if (IS_ON && isNew(place, null)) {
      record(ENTER, owner, place);
    }
  }

  /** A call whose target does not depend on a receiver is next. */
  public static void call(String place) {
    if (IS_ON && isNew(place, null)) {
      record(CALL, null, place);
    }
  }

  /** A call on this receiver is next. */
  public static void call(Object receiver, String place) {
    if (IS_ON && receiver != null && isNew(place, receiver.getClass())) {
      record(CALL, receiver, place);
    }
  }

  /** A call has found this class by its name. */
  public static void loaded(Object found, String place) {
    if (IS_ON && found != null) {
      record(LOADED, found, place);
    }
  }

  /** The JVM has made this lambda, whose class a call graph knows by this name. */
  public static void made(Object lambda, String name) {
    if (IS_ON && isNew(name, lambda.getClass())) {
      record(MADE, lambda, name);
    }
  }

  private static boolean isNew(String text, Class<?> subject) {
    Place place = PLACES.get(text);
    return place == null || !place.hasSeen(subject);
  }

  private static void record(int event, Object subject, String text) {
    if (BUSY.get() != null) {
      return;
    }
    try {
      BUSY.set(Boolean.TRUE);
      Place place = PLACES.get(text);
      if (place == null) {
        PLACES.putIfAbsent(text, new Place(text));
        place = PLACES.get(text);
      }
      if (event == ENTER) {
        entered((Class<?>) subject, place);
      } else if (event == CALL) {
        calling(subject, place);
      } else if (event == LOADED) {
        Log.add("load", place, ((Class<?>) subject).getName());
      } else {
        Methods.of(subject.getClass()).name = text.replace('/', '.');
        place.see(subject.getClass());
      }
    } catch (VirtualMachineError exhausted) {
      // The place is not marked as seen, so the next time there is another try.
    } finally {
      BUSY.set(null);
    }
  }

  private static void entered(Class<?> owner, Place place) {
    if (owner != null) {
      CALLERS.put(place.host(), owner);
    }
    Log.add("method", place.method());
    place.see(null);
  }

  private static void calling(Object receiver, Place place) {
    Class<?> type = receiver == null ? null : receiver.getClass();
    String reflected = null;
    try {
      Methods target = Dispatch.target(place, CALLERS.get(place.host()), type);
      if (target != null && target.name != null) {
        Log.add("call", place, target.name + "." + place.selector());
      }
      reflected = reflected(receiver, place.callee());
    } catch (ClassNotFoundException | LinkageError | RuntimeException unlinked) {
      // The JVM is about to fail in the same way, and no call will happen.
    }
    if (reflected == null) {
      place.see(type);
    } else {
      Log.add(receiver instanceof Field ? "field" : "invoke", place, reflected);
    }
  }

  /** The member that a call of this name uses through its receiver, if any. */
  private static String reflected(Object receiver, String name) {
    if (receiver instanceof Method && name.equals("invoke")) {
      Method method = (Method) receiver;
      return method.getDeclaringClass().getName() + "." + Methods.selector(method);
    }
    if (receiver instanceof Constructor && name.equals("newInstance")) {
      Constructor<?> constructor = (Constructor<?>) receiver;
      String descriptor = Methods.descriptor(constructor.getParameterTypes(), void.class);
      return constructor.getDeclaringClass().getName() + ".<init>" + descriptor;
    }
    if (receiver instanceof Class && name.equals("newInstance")) {
      return ((Class<?>) receiver).getName() + ".<init>()V";
    }
    if (receiver instanceof Field
        && name.matches("[gs]et(|Boolean|Byte|Char|Short|Int|Long|Float|Double)")) {
      return ((Field) receiver).getDeclaringClass().getName() + "." + ((Field) receiver).getName();
    }
    return null;
  }
}
