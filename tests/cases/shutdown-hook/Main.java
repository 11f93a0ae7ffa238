// The JVM starts the shutdown hooks when main returns.
public class Main {
    static class Spare extends Thread { @Override public void run() { missNeverRegistered(); } }

    public static void main(String[] args) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> hitHook()));
        new Spare();
    }

    static void hitHook() { System.out.println("hitHook"); }
    static void missNeverRegistered() { System.out.println("missNeverRegistered"); }
}
