import com.ibm.wala.classLoader.IBytecodeMethod;
import com.ibm.wala.classLoader.IMethod;
import com.ibm.wala.classLoader.Language;
import com.ibm.wala.ipa.callgraph.AnalysisCacheImpl;
import com.ibm.wala.ipa.callgraph.AnalysisOptions;
import com.ibm.wala.ipa.callgraph.CGNode;
import com.ibm.wala.ipa.callgraph.CallGraph;
import com.ibm.wala.ipa.callgraph.impl.Util;
import com.ibm.wala.ipa.callgraph.propagation.InstanceKey;
import com.ibm.wala.ipa.callgraph.propagation.PointerAnalysis;
import com.ibm.wala.ipa.cha.ClassHierarchyFactory;
import com.ibm.wala.ipa.cha.IClassHierarchy;
import com.ibm.wala.ipa.slicer.NormalReturnCaller;
import com.ibm.wala.ipa.slicer.NormalStatement;
import com.ibm.wala.ipa.slicer.ParamCaller;
import com.ibm.wala.ipa.slicer.SDG;
import com.ibm.wala.ipa.slicer.Slicer;
import com.ibm.wala.ipa.slicer.Slicer.ControlDependenceOptions;
import com.ibm.wala.ipa.slicer.Slicer.DataDependenceOptions;
import com.ibm.wala.ipa.slicer.Statement;
import com.ibm.wala.ipa.slicer.StatementWithInstructionIndex;
import com.ibm.wala.ipa.slicer.thin.CISlicer;
import com.ibm.wala.shrike.shrikeCT.InvalidClassFileException;
import com.ibm.wala.ssa.SSAAbstractInvokeInstruction;
import com.ibm.wala.ssa.SSAInstruction;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Slices backward with WALA, from calls given as {@code METHOD@OFFSET}, each on a dependence graph of
 * its own: {@code SETTING MAIN CLASSPATH RESULT_FILE SECONDS CALL...}.
 *
 * <p>The result has the call graph's seconds, and then a line for each call: the call, the outcome,
 * the seconds and the slice's source lines. A slice that times out cannot be stopped, so it is the
 * last. Nor does one start once all have taken that long together.
 */
final class WalaSliceDriver {
  private static final ControlDependenceOptions CONTROL =
      ControlDependenceOptions.NO_EXCEPTIONAL_EDGES;

  private WalaSliceDriver() {}

  public static void main(String[] args) throws Exception {
    long start = System.nanoTime();
    Job job = Job.parse(List.of(args).subList(0, 4).toArray(String[]::new));
    IClassHierarchy hierarchy = ClassHierarchyFactory.make(WalaDriver.scope(job));
    AnalysisOptions options = WalaDriver.options(job, hierarchy);
    var builder =
        Util.makeZeroOneCFABuilder(Language.JAVA, options, new AnalysisCacheImpl(), hierarchy);
    CallGraph graph = builder.makeCallGraph(options, null);
    PointerAnalysis<InstanceKey> heap = builder.getPointerAnalysis();

    long limit = Long.parseLong(args[4]);
    try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(job.methodsFile()), true)) {
      out.println(secondsSince(start));
      long first = System.nanoTime();
      for (String call : List.of(args).subList(5, args.length)) {
        List<Statement> criterion = criterion(graph, call);
        if (criterion.isEmpty()) {
          continue;
        }
        var task = new FutureTask<>(() -> slice(job, graph, heap, criterion));
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        start = System.nanoTime();
        thread.start();
        try {
          Collection<Statement> slice = task.get(limit, TimeUnit.SECONDS);
          String seconds = Double.toString(secondsSince(start));
          out.println(String.join("\t", call, "done", seconds, String.join(" ", lines(slice))));
        } catch (TimeoutException e) {
          out.println(call + "\ttimed out\t" + limit + "\t");
        } catch (ExecutionException e) {
          e.printStackTrace();
          out.println(call + "\tfailed\t" + secondsSince(start) + "\t");
        }
        if (secondsSince(first) >= limit) {
          break;
        }
      }
    }
  }

  private static double secondsSince(long start) {
    return (System.nanoTime() - start) / 1e9;
  }

  private static Collection<Statement> slice(
      Job job, CallGraph graph, PointerAnalysis<InstanceKey> heap, List<Statement> criterion)
      throws Exception {
    if (job.algorithm().equals("CISlicer")) {
      // It adds the heap by itself.
      return new CISlicer(graph, heap, DataDependenceOptions.NO_HEAP, CONTROL)
          .computeBackwardThinSlice(criterion);
    }
    var data = DataDependenceOptions.valueOf(job.algorithm());
    var control =
        data == DataDependenceOptions.NO_BASE_NO_HEAP ? ControlDependenceOptions.NONE : CONTROL;
    return Slicer.computeBackwardSlice(new SDG<>(graph, heap, data, control), criterion);
  }

  /** The call, its arguments and its result. There are none if WALA does not reach it. */
  private static List<Statement> criterion(CallGraph graph, String call) {
    String method = call.substring(0, call.lastIndexOf('@'));
    int offset = Integer.parseInt(call.substring(method.length() + 1));
    List<Statement> statements = new ArrayList<>();
    for (CGNode node : graph) {
      if (!node.getMethod().getSignature().equals(method) || node.getIR() == null) {
        continue;
      }
      for (SSAInstruction instruction : node.getIR().getInstructions()) {
        if (instruction instanceof SSAAbstractInvokeInstruction invoke
            && invoke.getProgramCounter() == offset) {
          statements.add(new NormalStatement(node, invoke.iIndex()));
          for (int use = 0; use < invoke.getNumberOfUses(); use++) {
            statements.add(new ParamCaller(node, invoke.iIndex(), invoke.getUse(use)));
          }
          if (invoke.hasDef()) {
            statements.add(new NormalReturnCaller(node, invoke.iIndex()));
          }
        }
      }
    }
    return statements;
  }

  /** As {@code wala-rs slice --format lines} has them. */
  private static Set<String> lines(Collection<Statement> slice) throws InvalidClassFileException {
    Set<String> lines = new TreeSet<>();
    for (Statement statement : slice) {
      IMethod method = statement.getNode().getMethod();
      if (statement instanceof StatementWithInstructionIndex at
          && method instanceof IBytecodeMethod<?> code) {
        int line = code.getLineNumber(code.getBytecodeIndex(at.getInstructionIndex()));
        if (line > 0) {
          String type = method.getDeclaringClass().getName().toString();
          lines.add(type.substring(1).replace('/', '.') + ":" + line);
        }
      }
    }
    return lines;
  }
}
