import com.ibm.wala.classLoader.CallSiteReference;
import com.ibm.wala.classLoader.IMethod;
import com.ibm.wala.classLoader.Language;
import com.ibm.wala.core.util.config.AnalysisScopeReader;
import com.ibm.wala.ipa.callgraph.AnalysisCacheImpl;
import com.ibm.wala.ipa.callgraph.AnalysisOptions;
import com.ibm.wala.ipa.callgraph.AnalysisOptions.ReflectionOptions;
import com.ibm.wala.ipa.callgraph.AnalysisScope;
import com.ibm.wala.ipa.callgraph.CGNode;
import com.ibm.wala.ipa.callgraph.CallGraph;
import com.ibm.wala.ipa.callgraph.CallGraphBuilder;
import com.ibm.wala.ipa.callgraph.impl.Util;
import com.ibm.wala.ipa.cha.ClassHierarchyFactory;
import com.ibm.wala.ipa.cha.IClassHierarchy;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/** Builds WALA's call graph over the whole of the running JDK, without exclusions. */
final class WalaDriver {
  private record Site(IMethod caller, CallSiteReference call) {}

  private WalaDriver() {}

  public static void main(String[] args) throws Exception {
    Job job = Job.parse(args);
    IClassHierarchy hierarchy = ClassHierarchyFactory.make(scope(job));
    AnalysisOptions options = options(job, hierarchy);
    CallGraphBuilder<?> builder = builder(job, options, hierarchy);
    CallGraph graph = builder.makeCallGraph(options, null);

    job.writeMethods(nodes(graph).map(node -> node.getMethod().getSignature()));
    job.writeCounts(() -> counts(graph, job.jars().get(0)));
    // The live heap among the counts should include the points-to sets.
    Reference.reachabilityFence(builder);
    String edgesFile = System.getProperty("job.edges");
    if (edgesFile != null) {
      writeEdges(graph, job.jars().get(0), edgesFile);
    }
  }

  static AnalysisOptions options(Job job, IClassHierarchy hierarchy) {
    AnalysisOptions options = new AnalysisOptions();
    options.setEntrypoints(
        Util.makeMainEntrypoints(hierarchy, "L" + job.mainClass().replace('.', '/')));
    options.setReflectionOptions(ReflectionOptions.valueOf(job.reflection().orElse("NONE")));
    return options;
  }

  static AnalysisScope scope(Job job) throws IOException {
    AnalysisScope scope = AnalysisScope.createJavaAnalysisScope();
    ClassLoader loader = WalaDriver.class.getClassLoader();
    AnalysisScopeReader reader = AnalysisScopeReader.instance;
    reader.processScopeDefLine(scope, loader, "Primordial,Java,stdlib,none");
    reader.processScopeDefLine(scope, loader, "Primordial,Java,jarFile,primordial.jar.model");
    // One loader for all jars, as `java -cp` has it.
    for (String jar : job.jars()) {
      scope.addToScope(scope.getApplicationLoader(), new JarFile(jar, false));
    }
    return scope;
  }

  private static CallGraphBuilder<?> builder(
      Job job, AnalysisOptions options, IClassHierarchy hierarchy) {
    AnalysisCacheImpl cache = new AnalysisCacheImpl();
    return switch (job.algorithm()) {
      case "rta" -> Util.makeRTABuilder(options, cache, hierarchy);
      case "0cfa" -> Util.makeZeroCFABuilder(Language.JAVA, options, cache, hierarchy);
      case "0-1cfa" -> Util.makeZeroOneCFABuilder(Language.JAVA, options, cache, hierarchy);
      case "0-1-container-cfa" -> Util.makeZeroOneContainerCFABuilder(options, cache, hierarchy);
      case "1cfa" -> Util.makeNCFABuilder(1, options, cache, hierarchy);
      case "2obj" -> Util.makeNObjBuilder(2, options, cache, hierarchy);
      default -> throw job.unknownAlgorithm();
    };
  }

  /** All nodes but the two that WALA invents to call the entry points and class initialisers. */
  private static Stream<CGNode> nodes(CallGraph graph) {
    return graph.stream()
        .filter(node -> node != graph.getFakeRootNode() && node != graph.getFakeWorldClinitNode());
  }

  /** Each call site's targets, without contexts. */
  private static Map<Site, Set<IMethod>> targets(CallGraph graph) {
    Map<Site, Set<IMethod>> targets = new HashMap<>();
    for (CGNode node : nodes(graph).toList()) {
      for (var calls = node.iterateCallSites(); calls.hasNext(); ) {
        Site site = new Site(node.getMethod(), calls.next());
        for (CGNode target : graph.getPossibleTargets(node, site.call())) {
          targets.computeIfAbsent(site, key -> new HashSet<>()).add(target.getMethod());
        }
      }
    }
    return targets;
  }

  /** Its application edges are those that {@code harness/chain.py} counts for wala-rs. */
  private static Map<String, Long> counts(CallGraph graph, String application) {
    Map<Site, Set<IMethod>> targets = targets(graph);
    Map<String, Long> counts = new HashMap<>(Job.countCalls(targets.values()));
    Map<IMethod, Boolean> known = new HashMap<>();
    long edges = 0;
    try (JarFile jar = new JarFile(application, false)) {
      Predicate<IMethod> isOwn = method -> known.computeIfAbsent(method, key -> isIn(jar, key));
      for (var entry : targets.entrySet()) {
        Stream<IMethod> callees = entry.getValue().stream().filter(WalaDriver::isCalledAlike);
        edges += (isOwn.test(entry.getKey().caller()) ? callees : callees.filter(isOwn)).count();
      }
    } catch (IOException cause) {
      throw new UncheckedIOException(cause);
    }
    counts.put("app_edges", edges);
    return counts;
  }

  /** Only wala-rs has edges to class initialisers, and only WALA one for making a lambda. */
  private static boolean isCalledAlike(IMethod callee) {
    String type = callee.getDeclaringClass().getName().toString();
    return !callee.isClinit() && !type.equals("Ljava/lang/invoke/LambdaMetafactory");
  }

  /** Writes the edges with an end in the application, as `wala-rs cg --format tsv --only app`. */
  private static void writeEdges(CallGraph graph, String application, String file)
      throws IOException {
    Set<String> rows = new TreeSet<>();
    try (JarFile jar = new JarFile(application, false)) {
      for (var entry : targets(graph).entrySet()) {
        Site site = entry.getKey();
        boolean fromApplication = isIn(jar, site.caller());
        for (IMethod callee : entry.getValue()) {
          if (fromApplication || isIn(jar, callee)) {
            rows.add(row(site, callee));
          }
        }
      }
    }
    try (PrintWriter out = new PrintWriter(file, "UTF-8")) {
      out.println("caller\toffset\tline\tcallee");
      rows.forEach(out::println);
    }
  }

  private static boolean isIn(JarFile jar, IMethod method) {
    String type = method.getDeclaringClass().getName().toString();
    return jar.getEntry(type.substring(1) + ".class") != null;
  }

  private static String row(Site site, IMethod callee) {
    IMethod caller = site.caller();
    int offset = site.call().getProgramCounter();
    int line = caller.isWalaSynthetic() ? -1 : caller.getLineNumber(offset);
    return String.join(
        "\t",
        caller.getSignature(),
        Integer.toString(offset),
        line > 0 ? Integer.toString(line) : "",
        callee.getSignature());
  }
}
