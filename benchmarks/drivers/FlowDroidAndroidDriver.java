import com.google.gson.Gson;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import soot.Scene;
import soot.SootMethod;
import soot.jimple.Stmt;
import soot.jimple.infoflow.android.InfoflowAndroidConfiguration;
import soot.jimple.infoflow.android.SetupApplication;
import soot.jimple.infoflow.android.data.AndroidMethod;
import soot.jimple.infoflow.config.PreciseCollectionStrategy;
import soot.jimple.infoflow.handlers.ResultsAvailableHandler;
import soot.jimple.infoflow.methodSummary.taintWrappers.TaintWrapperFactory;
import soot.jimple.infoflow.results.AbstractResultSourceSinkInfo;
import soot.jimple.infoflow.results.DataFlowResult;
import soot.jimple.infoflow.results.InfoflowResults;
import soot.jimple.infoflow.solver.cfg.IInfoflowCFG;
import soot.jimple.infoflow.sourcesSinks.definitions.MethodSourceSinkDefinition;

/**
 * Runs FlowDroid on APKs, one after another, and writes for each a JSON file with its outcome, the
 * size of its call graph and its leaks.
 *
 * <p>Arguments: the platform's jar, a file of sources and sinks, the task (`graph`, or taint with
 * `defaults` or `precise` settings), the seconds after which each of its phases stops with what it
 * has, the seconds after which the process stops, and then each APK with the file to write. With 0
 * seconds there is no limit.
 */
final class FlowDroidAndroidDriver implements ResultsAvailableHandler {
  private final Set<List<String>> leaks = new HashSet<>();

  private FlowDroidAndroidDriver() {}

  public static void main(String[] args) throws IOException, URISyntaxException {
    for (int next = 5; next < args.length; next += 2) {
      System.out.println("analysing " + args[next]);
      InfoflowAndroidConfiguration config = configure(args[2], Integer.parseInt(args[3]));
      config.getAnalysisFileConfig().setAndroidPlatformDir(new File(args[0]));
      config.getAnalysisFileConfig().setSourceSinkFile(new File(args[1]));
      config.getAnalysisFileConfig().setTargetAPKFile(new File(args[next]));
      Path output = Path.of(args[next + 1]);
      stopAfter(Integer.parseInt(args[4]), output);
      Map<String, Object> result;
      try {
        result = new FlowDroidAndroidDriver().analyse(config, args[2]);
      } catch (RuntimeException | StackOverflowError failure) {
        failure.printStackTrace();
        result = Map.of("outcome", "failed");
      }
      write(output, result);
    }
    // A failed analysis leaves threads behind.
    System.exit(0);
  }

  private static void stopAfter(int seconds, Path output) {
    Runnable stop =
        () -> {
          write(output, Map.of("outcome", "timed out"));
          Runtime.getRuntime().halt(0);
        };
    if (seconds > 0) {
      CompletableFuture.delayedExecutor(seconds, TimeUnit.SECONDS).execute(stop);
    }
  }

  /** Adds the live heap, and the time that it and the counts took, which is not FlowDroid's. */
  private static synchronized void write(Path output, Map<String, Object> result) {
    long start = System.nanoTime();
    Map<String, Object> all = new HashMap<>(result);
    if (result.get("outcome").equals("done") && Scene.v().hasCallGraph()) {
      List<SootMethod> methods = new ArrayList<>();
      Scene.v().getReachableMethods().listener().forEachRemaining(it -> methods.add(it.method()));
      all.put("methods", methods.size());
      all.put("app_methods", methods.stream().filter(FlowDroidAndroidDriver::isInApk).count());
      all.put("edges", Scene.v().getCallGraph().size());
    }
    System.gc();
    all.put("live_bytes", liveBytes());
    all.put("counting_nanos", System.nanoTime() - start);
    try {
      Files.writeString(output, new Gson().toJson(all));
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private static boolean isInApk(SootMethod method) {
    return method.getDeclaringClass().isApplicationClass()
        && !method.getDeclaringClass().getName().equals("dummyMainClass");
  }

  private static long liveBytes() {
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }

  private static InfoflowAndroidConfiguration configure(String setting, int seconds) {
    InfoflowAndroidConfiguration config = new InfoflowAndroidConfiguration();
    config.setMergeDexFiles(true);
    config.getCallbackConfig().setCallbackAnalysisTimeout(seconds);
    config.setDataFlowTimeout(seconds);
    config.getPathConfiguration().setPathReconstructionTimeout(seconds);
    if (setting.equals("precise")) {
      config.setEnableReflection(true);
      config.setEnableArraySizeTainting(false);
      config.setPreciseCollectionTracking(PreciseCollectionStrategy.CONSTANT_MAP_SUPPORT);
    }
    return config;
  }

  private Map<String, Object> analyse(InfoflowAndroidConfiguration config, String task)
      throws IOException, URISyntaxException {
    SetupApplication application = new SetupApplication(config);
    if (task.equals("graph")) {
      application.constructCallgraph();
      return Map.of("outcome", "done");
    }
    application.setTaintWrapper(TaintWrapperFactory.createTaintWrapperEager());
    application.addResultsAvailableHandler(this);
    InfoflowResults results = application.runInfoflow();
    String outcome = "done";
    if (results != null && results.getExceptions() != null) {
      outcome = "failed";
    } else if (results != null && results.getTerminationState() != 0) {
      outcome = "timed out";
    }
    return Map.of("outcome", outcome, "leaks", leaks);
  }

  @Override
  public void onResultsAvailable(IInfoflowCFG graph, InfoflowResults results) {
    if (results == null || results.isEmpty()) {
      return;
    }
    for (DataFlowResult flow : results.getResultSet()) {
      SootMethod from = graph.getMethodOf(flow.getSource().getStmt());
      SootMethod to = graph.getMethodOf(flow.getSink().getStmt());
      leaks.add(
          List.of(api(flow.getSource(), from), name(from), api(flow.getSink(), to), name(to)));
    }
  }

  /** The rule's method, which a reflective call does not show; else the one that is called. */
  private static String api(AbstractResultSourceSinkInfo end, SootMethod caller) {
    if (end.getDefinition() instanceof MethodSourceSinkDefinition rule
        && rule.getMethod() instanceof AndroidMethod method) {
      return method.getClassName() + "." + method.getMethodName();
    }
    Stmt statement = end.getStmt();
    return name(statement.containsInvokeExpr() ? statement.getInvokeExpr().getMethod() : caller);
  }

  private static String name(SootMethod method) {
    return method.getDeclaringClass().getName() + "." + method.getName();
  }
}
