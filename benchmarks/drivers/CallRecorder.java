import com.sun.jdi.Bootstrap;
import com.sun.jdi.Location;
import com.sun.jdi.Method;
import com.sun.jdi.ThreadReference;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.LaunchingConnector;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.event.MethodEntryEvent;
import com.sun.jdi.event.VMDisconnectEvent;
import com.sun.jdi.request.MethodEntryRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Runs a program under the JDK's debugger, and lists each call that enters one of its classes.
 *
 * <p>The arguments are a class pattern such as {@code shop.*}, a class path and a main class. A line
 * of the output has the caller, the offset of its call and the callee, with tabs between them.
 */
public final class CallRecorder {
  /** A program that recurses or loops for ever is stopped here. */
  private static final int MOST_CALLS = 5_000;

  /** So is one that loops for this long without a call. */
  private static final long MOST_MILLISECONDS = 10_000;

  private CallRecorder() {}

  public static void main(String[] args) throws Exception {
    LaunchingConnector launcher = Bootstrap.virtualMachineManager().defaultConnector();
    Map<String, Connector.Argument> settings = launcher.defaultArguments();
    settings.get("options").setValue("-Xint -XX:+UseSerialGC -cp \"" + args[1] + "\"");
    settings.get("main").setValue(args[2]);
    VirtualMachine machine = launcher.launch(settings);
    machine.process().getOutputStream().close();
    discard(machine.process().getInputStream());
    discard(machine.process().getErrorStream());
    MethodEntryRequest entries = machine.eventRequestManager().createMethodEntryRequest();
    entries.addClassFilter(args[0]);
    entries.enable();
    try {
      record(machine).forEach(System.out::println);
    } finally {
      machine.process().destroyForcibly();
    }
  }

  private static Set<String> record(VirtualMachine machine) throws Exception {
    Set<String> calls = new TreeSet<>();
    for (int count = 0; count < MOST_CALLS; count++) {
      EventSet events = machine.eventQueue().remove(MOST_MILLISECONDS);
      if (events == null) {
        break;
      }
      for (Event event : events) {
        if (event instanceof VMDisconnectEvent) {
          return calls;
        } else if (event instanceof MethodEntryEvent entry) {
          calls.add(site(entry.thread()) + "\t" + name(entry.method()));
        }
      }
      events.resume();
    }
    return calls;
  }

  private static String site(ThreadReference thread) throws Exception {
    if (thread.frameCount() == 1) {
      return "\t";
    }
    Location caller = thread.frame(1).location();
    return name(caller.method()) + "\t" + caller.codeIndex();
  }

  private static String name(Method method) {
    return method.declaringType().name() + "." + method.name() + method.signature();
  }

  private static void discard(InputStream output) {
    Runnable drain =
        () -> {
          try {
            output.transferTo(OutputStream.nullOutputStream());
          } catch (IOException ended) {
            // The program was stopped.
          }
        };
    Thread thread = new Thread(drain);
    thread.setDaemon(true);
    thread.start();
  }
}
