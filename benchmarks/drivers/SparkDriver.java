import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import soot.EntryPoints;
import soot.PackManager;
import soot.Scene;
import soot.SootMethod;
import soot.jimple.Stmt;
import soot.jimple.toolkits.callgraph.Edge;
import soot.options.Options;

/** Runs Soot's Spark over the running JDK. */
final class SparkDriver {
  private SparkDriver() {}

  public static void main(String[] args) throws IOException {
    Job job = Job.parse(args);
    if (!job.algorithm().equals("0-1cfa")) {
      throw job.unknownAlgorithm();
    }
    Options options = Options.v();
    options.set_soot_classpath("VIRTUAL_FS_FOR_JDK" + File.pathSeparator + job.classPath());
    options.set_src_prec(Options.src_prec_only_class);
    options.set_whole_program(true);
    options.set_include_all(true);
    options.set_allow_phantom_refs(true);
    options.set_output_format(Options.output_format_none);
    options.set_main_class(job.mainClass());
    options.classes().add(job.mainClass());
    options.setPhaseOption("cg.spark", "enabled:true");
    job.reflection().ifPresent(switches -> resolveReflection(options, job, switches));

    Scene scene = Scene.v();
    scene.loadNecessaryClasses();
    EntryPoints entries = EntryPoints.v();
    scene.setEntryPoints(job.reflection().isPresent() ? entries.all() : entries.application());
    PackManager.v().getPack("cg").apply();

    List<SootMethod> methods = new ArrayList<>();
    scene.getReachableMethods().listener().forEachRemaining(node -> methods.add(node.method()));
    job.writeMethods(methods.stream().map(SparkDriver::spell));
    job.writeCounts(() -> count(scene));
  }

  /** Turns on options of the {@code cg} phase, which are joined by {@code +}. */
  private static void resolveReflection(Options options, Job job, String switches) {
    // Reflection finds only loaded classes.
    options.set_process_dir(job.jars());
    for (String name : switches.split("\\+")) {
      if (!options.setPhaseOption("cg", name + ":true")) {
        throw new IllegalArgumentException("Soot's cg phase has no option named " + name);
      }
    }
  }

  private static String spell(SootMethod method) {
    return Job.spell(
        method.getDeclaringClass(),
        method.getName(),
        method.getParameterTypes(),
        method.getReturnType());
  }

  private static Map<String, Long> count(Scene scene) {
    Map<Stmt, Set<SootMethod>> targets = new HashMap<>();
    for (Edge edge : scene.getCallGraph()) {
      // Soot has an edge from every use of a class to its initialiser; the other peers have none.
      if (!edge.isClinit()) {
        targets.computeIfAbsent(edge.srcStmt(), key -> new HashSet<>()).add(edge.tgt());
      }
    }
    return Job.countCalls(targets.values());
  }
}
