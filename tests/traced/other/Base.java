package other;

public class Base {
  public static class Opened extends Base {
    public Opened() {
      Spy.here();
    }

    @Override
    public void local() {
      Spy.here();
    }
  }

  public Base() {
    Spy.here();
  }

  public static void inherited() {
    Spy.here();
  }

  void local() {
    Spy.here();
  }

  public void callLocal() {
    Spy.here();
    local();
  }

  public String wide(long a, Object b, double c, int d) {
    Spy.here();
    return a + " " + b + " " + c + " " + d;
  }
}
