import java.util.List;
import java.util.function.LongBinaryOperator;
import other.Base;
import other.Spy;

/** Calls whose targets are easy to get wrong. Each method has the JVM say who called it. */
public class Main {
  interface Top {
    default void greet() {
      Spy.here();
    }

    static void help() {
      Spy.here();
    }
  }

  interface Middle extends Top {
    @Override
    default void greet() {
      Spy.here();
      Top.super.greet();
      secret();
    }

    private void secret() {
      Spy.here();
    }
  }

  interface Plain extends Top {}

  /** Its `local` overrides nothing, since that of `Base` is private to another package. */
  static class Stranger extends Base implements Plain, Middle {
    Stranger() {
      Spy.here();
    }

    void local() {
      Spy.here();
    }

    void secret() {
      Spy.here();
    }
  }

  /** Its `local` overrides that of `Base` by way of the one between them. */
  static class Heir extends Base.Opened {
    Heir() {
      Spy.here();
    }

    @Override
    public void local() {
      Spy.here();
      super.wide(1L, "two", 3.0, 4);
    }

    /** Reflection cannot list this class's methods once `Absent` is deleted. */
    void optional(Absent absent) {}
  }

  static class Absent {}

  static long add(long a, long b) {
    return a + b;
  }

  public static void main(String[] args) {
    for (Base each : List.of(new Base(), new Stranger(), new Heir())) {
      each.callLocal();
      System.out.println(each.wide(1L << 40, each.getClass().getName(), 0.5, 7));
    }
    Top top = new Stranger();
    top.greet();
    Top.help();
    Heir.inherited();
    LongBinaryOperator sum = Main::add;
    System.out.println(sum.applyAsLong(2, 3) + args.clone().length);
    try {
      ((Base) null).callLocal();
    } catch (NullPointerException expected) {
      System.out.println("no call");
    }
  }
}
