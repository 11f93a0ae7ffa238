package wala.trace;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The methods that one class declares. */
final class Methods {
  /** By name: to hash a class would change the identity hashes that the program gets later. */
  private static final ConcurrentHashMap<String, Methods> KNOWN = new ConcurrentHashMap<>();

  /** The class's name in a call graph. A proxy has none, nor has a lambda of untraced code. */
  volatile String name;

  private final Class<?> type;
  /** That of another loader's class of the same name. */
  private final Methods namesake;

  private final Map<String, Integer> modifiers = new HashMap<>();

  private Methods(Class<?> type, Methods namesake) {
    this.type = type;
    this.namesake = namesake;
    name = Proxy.isProxyClass(type) || type.getName().contains("/") ? null : type.getName();
    try {
      for (Method method : type.getDeclaredMethods()) {
        modifiers.put(selector(method), method.getModifiers());
      }
    } catch (LinkageError absentParameterType) {
      readClassFile();
    }
  }

  static Methods of(Class<?> type) {
    for (; ; ) {
      Methods first = KNOWN.get(type.getName());
      for (Methods each = first; each != null; each = each.namesake) {
        if (each.type == type) {
          return each;
        }
      }
      Methods made = new Methods(type, first);
      if (first == null) {
        KNOWN.putIfAbsent(type.getName(), made);
      } else {
        KNOWN.replace(type.getName(), first, made);
      }
    }
  }

  boolean declares(String selector) {
    return modifiers.containsKey(selector);
  }

  int modifiers(String selector) {
    return modifiers.getOrDefault(selector, 0);
  }

  static String selector(Method method) {
    return method.getName() + descriptor(method.getParameterTypes(), method.getReturnType());
  }

  static String descriptor(Class<?>[] parameters, Class<?> result) {
    StringBuilder text = new StringBuilder("(");
    for (Class<?> each : parameters) {
      text.append(descriptor(each));
    }
    return text.append(')').append(descriptor(result)).toString();
  }

  private static String descriptor(Class<?> type) {
    if (type == void.class) {
      return "V";
    }
    if (type.isPrimitive()) {
      return Array.newInstance(type, 0).getClass().getName().substring(1);
    }
    String name = type.getName().replace('.', '/');
    return type.isArray() ? name : "L" + name + ";";
  }

  /** Reflection refuses a whole class if one method names a class that is absent (JVMS 4.1). */
  private void readClassFile() {
    String path = "/" + type.getName().replace('.', '/') + ".class";
    try (InputStream file = type.getResourceAsStream(path)) {
      if (file == null) {
        throw new NoClassDefFoundError(path);
      }
      DataInputStream in = new DataInputStream(new BufferedInputStream(file));
      skip(in, 8);
      String[] texts = readTexts(in);
      skip(in, 6);
      skip(in, 2 * in.readUnsignedShort());
      readMembers(in, texts, new HashMap<>());
      readMembers(in, texts, modifiers);
    } catch (IOException unreadable) {
      throw new NoClassDefFoundError(path);
    }
  }

  private static String[] readTexts(DataInputStream in) throws IOException {
    String[] texts = new String[in.readUnsignedShort()];
    for (int index = 1; index < texts.length; index++) {
      int tag = in.readUnsignedByte();
      if (tag == 1) {
        texts[index] = in.readUTF();
      } else if (tag == 5 || tag == 6) {
        skip(in, 8);
        index++;
      } else {
        skip(in, tag == 15 ? 3 : tag == 7 || tag == 8 || tag == 16 || tag >= 19 ? 2 : 4);
      }
    }
    return texts;
  }

  private static void readMembers(DataInputStream in, String[] texts, Map<String, Integer> into)
      throws IOException {
    for (int members = in.readUnsignedShort(); members > 0; members--) {
      int flags = in.readUnsignedShort();
      into.put(texts[in.readUnsignedShort()] + texts[in.readUnsignedShort()], flags);
      for (int attributes = in.readUnsignedShort(); attributes > 0; attributes--) {
        skip(in, 2);
        skip(in, in.readInt());
      }
    }
  }

  private static void skip(DataInputStream in, int bytes) throws IOException {
    in.readFully(new byte[bytes]);
  }
}
