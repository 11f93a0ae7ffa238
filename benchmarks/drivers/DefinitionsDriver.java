import com.ibm.wala.dataflow.IFDS.IFlowFunction;
import com.ibm.wala.dataflow.IFDS.IFlowFunctionMap;
import com.ibm.wala.dataflow.IFDS.IMergeFunction;
import com.ibm.wala.dataflow.IFDS.ISupergraph;
import com.ibm.wala.dataflow.IFDS.ITabulationWorklist;
import com.ibm.wala.dataflow.IFDS.IUnaryFlowFunction;
import com.ibm.wala.dataflow.IFDS.IdentityFlowFunction;
import com.ibm.wala.dataflow.IFDS.KillEverything;
import com.ibm.wala.dataflow.IFDS.PathEdge;
import com.ibm.wala.dataflow.IFDS.TabulationDomain;
import com.ibm.wala.dataflow.IFDS.TabulationProblem;
import com.ibm.wala.dataflow.IFDS.TabulationSolver;
import com.ibm.wala.dataflow.IFDS.UnorderedDomain;
import com.ibm.wala.util.intset.IntSet;
import com.ibm.wala.util.intset.SparseIntSet;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;

/**
 * Reaching definitions of static fields on WALA's tabulation solver: {@code GRAPH_FILE
 * ANSWERS_FILE WORKLIST}. It prints its figures as JSON.
 *
 * <p>The file is what {@code reaching_definitions.rs} writes, in big-endian ints: a {@link
 * SavedSupergraph}; the list of starts; the list of reads; the field of each read; the number of
 * definitions; and the field of each. Fact 0 always holds, and definitions count from 1.
 */
final class DefinitionsDriver
    implements TabulationProblem<SavedSupergraph.Node, SavedSupergraph.Procedure, Integer>,
        IFlowFunctionMap<SavedSupergraph.Node> {
  private static final int ZERO = 0;

  private final SavedSupergraph graph;
  private final List<SavedSupergraph.Node> starts;
  private final List<SavedSupergraph.Node> reads;
  private final int[] fieldsRead;
  private final int[] fields;
  private final IUnaryFlowFunction[] definitions;
  private final UnorderedDomain<Integer, SavedSupergraph.Node> domain = new UnorderedDomain<>();

  private DefinitionsDriver(IntBuffer words) {
    graph = new SavedSupergraph(words);
    starts = graph.readList(words);
    reads = graph.readList(words);
    fieldsRead = new int[reads.size()];
    words.get(fieldsRead);
    fields = new int[words.get() + 1];
    fields[ZERO] = -1;
    words.get(fields, 1, fields.length - 1);
    definitions = new IUnaryFlowFunction[fields.length];
    for (int fact = 0; fact < fields.length; fact++) {
      int made = fact;
      domain.add(made);
      definitions[made] =
          before -> {
            if (before == ZERO) {
              return SparseIntSet.pair(ZERO, made);
            }
            return fields[before] == fields[made] ? null : SparseIntSet.singleton(before);
          };
    }
  }

  public static void main(String[] args) throws Exception {
    var words = ByteBuffer.wrap(Files.readAllBytes(Path.of(args[0]))).asIntBuffer();
    var problem = new DefinitionsDriver(words);
    System.gc();

    long start = System.nanoTime();
    var solver = new CountingSolver(problem, args[2].equals("stack"));
    var result = solver.solve();
    var answers = new StringBuilder();
    for (int read = 0; read < problem.reads.size(); read++) {
      var facts = new TreeSet<Integer>();
      for (var all = result.getResult(problem.reads.get(read)).intIterator(); all.hasNext(); ) {
        int fact = all.next();
        if (problem.fields[fact] == problem.fieldsRead[read]) {
          facts.add(fact);
        }
      }
      for (int fact : facts) {
        answers.append(read).append(' ').append(fact).append('\n');
      }
    }
    double seconds = (System.nanoTime() - start) / 1e9;

    Files.writeString(Path.of(args[1]), answers);
    System.out.println("{\"seconds\": " + seconds + ", \"path_edges\": " + solver.pathEdges + "}");
  }

  @Override
  public ISupergraph<SavedSupergraph.Node, SavedSupergraph.Procedure> getSupergraph() {
    return graph;
  }

  @Override
  public TabulationDomain<Integer, SavedSupergraph.Node> getDomain() {
    return domain;
  }

  @Override
  public IFlowFunctionMap<SavedSupergraph.Node> getFunctionMap() {
    return this;
  }

  @Override
  public Collection<PathEdge<SavedSupergraph.Node>> initialSeeds() {
    return starts.stream().map(it -> PathEdge.createPathEdge(it, ZERO, it, ZERO)).toList();
  }

  @Override
  public IMergeFunction getMergeFunction() {
    return null;
  }

  @Override
  public IUnaryFlowFunction getNormalFlowFunction(
      SavedSupergraph.Node from, SavedSupergraph.Node to) {
    boolean defines = from.definition != ZERO && !to.isExceptional;
    return defines ? definitions[from.definition] : IdentityFlowFunction.identity();
  }

  /** The solver asks once for each return site, and once with none. That one says it all. */
  @Override
  public IUnaryFlowFunction getCallFlowFunction(
      SavedSupergraph.Node call, SavedSupergraph.Node entry, SavedSupergraph.Node site) {
    return site == null ? IdentityFlowFunction.identity() : KillEverything.singleton();
  }

  @Override
  public IFlowFunction getReturnFlowFunction(
      SavedSupergraph.Node call, SavedSupergraph.Node exit, SavedSupergraph.Node site) {
    return IdentityFlowFunction.identity();
  }

  @Override
  public IUnaryFlowFunction getCallToReturnFlowFunction(
      SavedSupergraph.Node call, SavedSupergraph.Node site) {
    return KillEverything.singleton();
  }

  @Override
  public IUnaryFlowFunction getCallNoneToReturnFlowFunction(
      SavedSupergraph.Node call, SavedSupergraph.Node site) {
    return IdentityFlowFunction.identity();
  }

  /** Counts the path edges. It may take a stack in place of WALA's own worklist, a heap. */
  private static final class CountingSolver
      extends TabulationSolver<SavedSupergraph.Node, SavedSupergraph.Procedure, Integer> {
    private final boolean hasStack;
    private long pathEdges;

    CountingSolver(DefinitionsDriver problem, boolean hasStack) {
      super(problem, null);
      this.hasStack = hasStack;
    }

    @Override
    protected void addToWorkList(SavedSupergraph.Node entry, int i, SavedSupergraph.Node n, int j) {
      pathEdges++;
      super.addToWorkList(entry, i, n, j);
    }

    /**
     * WALA overlooks a path from fact 0 to a call if the same fact enters the procedure too, and
     * has not come as far. It would then lose path edges, and which depends on its worklist.
     */
    @Override
    protected IntSet getInversePathEdges(
        SavedSupergraph.Node entry, SavedSupergraph.Node n, int j) {
      IntSet found = super.getInversePathEdges(entry, n, j);
      if (found != null) {
        return found;
      }
      int number = supergraph.getLocalBlockNumber(n);
      boolean isFromZero = getLocalPathEdges(entry).contains(ZERO, number, j);
      return isFromZero ? SparseIntSet.singleton(ZERO) : null;
    }

    @Override
    protected ITabulationWorklist<SavedSupergraph.Node> makeWorklist() {
      return hasStack ? new Stack<>() : super.makeWorklist();
    }
  }

  private static final class Stack<T> implements ITabulationWorklist<T> {
    private final ArrayDeque<PathEdge<T>> edges = new ArrayDeque<>();

    @Override
    public PathEdge<T> take() {
      return edges.pop();
    }

    @Override
    public void insert(PathEdge<T> edge) {
      edges.push(edge);
    }

    @Override
    public int size() {
      return edges.size();
    }
  }
}
