import java.io.IOException;
import java.util.Map;
import pascal.taie.Main;
import pascal.taie.World;
import pascal.taie.analysis.graph.callgraph.CallGraph;
import pascal.taie.analysis.pta.PointerAnalysis;
import pascal.taie.analysis.pta.PointerAnalysisResult;
import pascal.taie.ir.stmt.Cast;
import pascal.taie.ir.stmt.Invoke;
import pascal.taie.ir.stmt.Stmt;
import pascal.taie.language.classes.JMethod;
import pascal.taie.language.type.TypeSystem;

/** Runs Tai-e's pointer analysis over the running JDK. */
final class TaieDriver {
  private static final String WITHOUT_REFLECTION =
      "implicit-entries:false;reflection-inference:null;distinguish-string-constants:null";

  private TaieDriver() {}

  public static void main(String[] args) throws IOException {
    Job job = Job.parse(args);
    String settings =
        String.join(
            ";",
            sensitivity(job),
            job.reflection().map(TaieDriver::withReflection).orElse(WITHOUT_REFLECTION),
            "merge-string-objects:true",
            "merge-string-builders:true",
            "merge-exception-objects:true");
    // Reflection finds only loaded classes, and -cp loads only those that are referred to.
    String path = job.reflection().isPresent() ? "-acp" : "-cp";
    Main.main("-pp", "-ap", path, job.classPath(), "-m", job.mainClass(), "-a", "pta=" + settings);
    PointerAnalysisResult result = World.get().getResult(PointerAnalysis.ID);

    job.writeMethods(result.getCallGraph().reachableMethods().map(TaieDriver::spell));
    job.writeCounts(() -> count(result));
  }

  private static String withReflection(String inference) {
    return String.join(
        ";",
        "implicit-entries:true",
        "reflection-inference:" + inference,
        "distinguish-string-constants:reflection",
        "handle-invokedynamic:true");
  }

  private static String sensitivity(Job job) {
    return switch (job.algorithm()) {
      case "0-1cfa" -> "cs:ci";
      case "1cfa" -> "cs:1-call";
      case "2type" -> "cs:2-type";
      case "2obj" -> "cs:2-obj";
      case "selective-2obj" -> "cs:2-obj;advanced:zipper-e";
      default -> throw job.unknownAlgorithm();
    };
  }

  private static String spell(JMethod method) {
    return Job.spell(
        method.getDeclaringClass(),
        method.getName(),
        method.getParamTypes(),
        method.getReturnType());
  }

  private static Map<String, Long> count(PointerAnalysisResult result) {
    CallGraph<Invoke, JMethod> graph = result.getCallGraph();
    long edges = 0;
    long poly = 0;
    long casts = 0;
    for (JMethod method : graph) {
      for (Stmt statement : method.getIR()) {
        if (statement instanceof Invoke call) {
          int targets = graph.getCalleesOf(call).size();
          edges += targets;
          poly += targets > 1 && (call.isVirtual() || call.isInterface()) ? 1 : 0;
        } else if (statement instanceof Cast cast && mayFail(cast, result)) {
          casts++;
        }
      }
    }
    return Map.of("edges", edges, "poly_calls", poly, "may_fail_casts", casts);
  }

  private static boolean mayFail(Cast cast, PointerAnalysisResult result) {
    TypeSystem types = World.get().getTypeSystem();
    return result.getPointsToSet(cast.getRValue().getValue()).stream()
        .anyMatch(object -> !types.isSubtype(cast.getRValue().getCastType(), object.getType()));
  }
}
