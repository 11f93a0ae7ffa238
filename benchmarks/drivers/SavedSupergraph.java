import com.ibm.wala.dataflow.IFDS.ISupergraph;
import com.ibm.wala.util.graph.AbstractNumberedGraph;
import com.ibm.wala.util.graph.Graph;
import com.ibm.wala.util.graph.NumberedEdgeManager;
import com.ibm.wala.util.graph.NumberedNodeManager;
import com.ibm.wala.util.graph.impl.DelegatingNumberedNodeManager;
import com.ibm.wala.util.graph.impl.NodeWithNumber;
import java.nio.IntBuffer;
import java.util.Iterator;
import java.util.List;

/**
 * An interprocedural CFG of wala-rs, with as much as WALA's solver asks of a graph when it goes
 * forward. Every answer is a field or two away.
 *
 * <p>Its ints are: the number of procedures; the size of each; and for each node its definition or
 * 0, whether it is exceptional, and lists of its plain successors, its return sites and its
 * callees' entries. A list is a length, and each node's procedure and number. A procedure starts
 * with its entry and two exits, and a call's two return sites follow it in the same way.
 */
final class SavedSupergraph extends AbstractNumberedGraph<SavedSupergraph.Node>
    implements ISupergraph<SavedSupergraph.Node, SavedSupergraph.Procedure> {
  static final class Procedure {
    private Node[] nodes;
    private Node[] entries;
    private Node[] exits;
  }

  static final class Node extends NodeWithNumber {
    int definition;
    boolean isExceptional;
    private Procedure procedure;
    private int number;
    private List<Node> successors;
    private List<Node> sites;
    private List<Node> callees;

    /** Of a return site. */
    private Node call;
  }

  private final NumberedNodeManager<Node> numbers = new DelegatingNumberedNodeManager<>();
  private final Procedure[] procedures;

  SavedSupergraph(IntBuffer words) {
    procedures = new Procedure[words.get()];
    for (int index = 0; index < procedures.length; index++) {
      Procedure procedure = procedures[index] = new Procedure();
      Node[] nodes = procedure.nodes = new Node[words.get()];
      for (int number = 0; number < nodes.length; number++) {
        Node node = nodes[number] = new Node();
        node.procedure = procedure;
        node.number = number;
        numbers.addNode(node);
      }
      procedure.entries = new Node[] {nodes[0]};
      procedure.exits = new Node[] {nodes[1], nodes[2]};
    }
    for (Procedure procedure : procedures) {
      for (Node node : procedure.nodes) {
        node.definition = words.get();
        node.isExceptional = words.get() != 0;
        node.successors = readList(words);
        node.sites = readList(words);
        node.callees = readList(words);
        node.sites.forEach(site -> site.call = node);
      }
    }
  }

  List<Node> readList(IntBuffer words) {
    Node[] nodes = new Node[words.get()];
    for (int index = 0; index < nodes.length; index++) {
      nodes[index] = procedures[words.get()].nodes[words.get()];
    }
    return List.of(nodes);
  }

  /** The solver asks only of an exit, and a return site of a call of its procedure. */
  @Override
  public boolean hasEdge(Node exit, Node site) {
    return exit.number == site.number - site.call.number;
  }

  @Override
  public Iterator<Node> getSuccNodes(Node node) {
    return node.successors.iterator();
  }

  @Override
  public Iterator<Node> getNormalSuccessors(Node call) {
    return call.successors.iterator();
  }

  @Override
  public Iterator<Node> getCalledNodes(Node call) {
    return call.callees.iterator();
  }

  @Override
  public Iterator<Node> getReturnSites(Node call, Procedure callee) {
    return call.sites.iterator();
  }

  @Override
  public Iterator<Node> getCallSites(Node site, Procedure callee) {
    return List.of(site.call).iterator();
  }

  @Override
  public boolean isCall(Node node) {
    return !node.sites.isEmpty();
  }

  @Override
  public boolean isReturn(Node node) {
    return node.call != null;
  }

  @Override
  public boolean isEntry(Node node) {
    return node.number == 0;
  }

  @Override
  public boolean isExit(Node node) {
    return node.number == 1 || node.number == 2;
  }

  @Override
  public Procedure getProcOf(Node node) {
    return node.procedure;
  }

  @Override
  public Node[] getEntriesForProcedure(Procedure procedure) {
    return procedure.entries;
  }

  @Override
  public Node[] getExitsForProcedure(Procedure procedure) {
    return procedure.exits;
  }

  @Override
  public int getNumberOfBlocks(Procedure procedure) {
    return procedure.nodes.length;
  }

  @Override
  public int getLocalBlockNumber(Node node) {
    return node.number;
  }

  @Override
  public Node getLocalBlock(Procedure procedure, int number) {
    return procedure.nodes[number];
  }

  @Override
  protected NumberedNodeManager<Node> getNodeManager() {
    return numbers;
  }

  @Override
  protected NumberedEdgeManager<Node> getEdgeManager() {
    throw new UnsupportedOperationException();
  }

  @Override
  public Graph<Procedure> getProcedureGraph() {
    throw new UnsupportedOperationException();
  }

  @Override
  public byte classifyEdge(Node from, Node to) {
    throw new UnsupportedOperationException();
  }
}
