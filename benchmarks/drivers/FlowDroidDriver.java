import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import soot.SootMethod;
import soot.jimple.Stmt;
import soot.jimple.infoflow.Infoflow;
import soot.jimple.infoflow.handlers.ResultsAvailableHandler;
import soot.jimple.infoflow.results.DataFlowResult;
import soot.jimple.infoflow.results.InfoflowResults;
import soot.jimple.infoflow.solver.cfg.IInfoflowCFG;
import soot.jimple.infoflow.taintWrappers.EasyTaintWrapper;

/**
 * Runs FlowDroid with its defaults and its own summaries, and writes each source and sink that it
 * joins as a line: the source's method and line, then the sink's.
 *
 * <p>Arguments: the application, the libraries, a file of sources and sinks, a file of entry
 * points, `jdk` or `none` for whether the JDK's code is analysed, the file to write, and the
 * seconds after which its data-flow solver stops with what it has.
 */
final class FlowDroidDriver implements ResultsAvailableHandler {
  private static final List<String> JDK = List.of("java.*", "jdk.*", "sun.*", "com.sun.*");
  private static final long PATH_SECONDS = 60;

  private final Set<String> flows = new TreeSet<>();

  private FlowDroidDriver() {}

  public static void main(String[] args) throws IOException {
    List<String> rules = Files.readAllLines(Path.of(args[2]));
    Infoflow infoflow = new Infoflow();
    infoflow.getConfig().setDataFlowTimeout(Long.parseLong(args[6]));
    infoflow.getConfig().getPathConfiguration().setPathReconstructionTimeout(PATH_SECONDS);
    infoflow.setTaintWrapper(EasyTaintWrapper.getDefault());
    infoflow.setSootConfig(
        (options, config) -> {
          options.set_prepend_classpath(true);
          options.set_keep_line_number(true);
          if (args[4].equals("none")) {
            options.set_exclude(JDK);
            options.set_no_bodies_for_excluded(true);
          }
        });
    FlowDroidDriver driver = new FlowDroidDriver();
    infoflow.addResultsAvailableHandler(driver);
    List<String> entries = Files.readAllLines(Path.of(args[3]));
    infoflow.computeInfoflow(
        args[0], args[1], entries, ofKind(rules, "_SOURCE_"), ofKind(rules, "_SINK_"));

    InfoflowResults results = infoflow.getResults();
    if (results.wasAbortedTimeout() || results.wasTerminatedOutOfMemory()) {
      System.out.println("stopped early");
    } else if (results.getExceptions() != null) {
      throw new IllegalStateException("FlowDroid failed: " + results.getExceptions());
    }
    Files.write(Path.of(args[5]), driver.flows);
  }

  private static List<String> ofKind(List<String> rules, String kind) {
    return rules.stream().filter(it -> it.endsWith(kind)).map(it -> it.split(" -> ")[0]).toList();
  }

  @Override
  public void onResultsAvailable(IInfoflowCFG graph, InfoflowResults results) {
    if (results == null || results.isEmpty()) {
      return;
    }
    for (DataFlowResult flow : results.getResultSet()) {
      flows.add(
          place(graph, flow.getSource().getStmt()) + "\t" + place(graph, flow.getSink().getStmt()));
    }
  }

  private static String place(IInfoflowCFG graph, Stmt statement) {
    SootMethod method = graph.getMethodOf(statement);
    String name =
        Job.spell(
            method.getDeclaringClass(),
            method.getName(),
            method.getParameterTypes(),
            method.getReturnType());
    return name + "\t" + statement.getJavaSourceStartLineNumber();
  }
}
