package other;

import java.lang.StackWalker.StackFrame;
import java.util.List;

public class Spy {
  /** Prints the call that led to its caller, as a line of a trace. */
  public static void here() {
    StackWalker walker = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
    List<StackFrame> frames = walker.walk(all -> all.toList());
    String site = name(frames.get(2)) + "\t" + frames.get(2).getByteCodeIndex();
    System.err.println("call\t" + site + "\t" + name(frames.get(1)));
  }

  private static String name(StackFrame frame) {
    return frame.getClassName() + "." + frame.getMethodName() + frame.getDescriptor();
  }
}
