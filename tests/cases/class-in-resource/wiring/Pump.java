package wiring;

public class Pump {
    public Pump() { hitNamedClass(); }
    public void prime() { hitNamedMethod(); }

    static void hitNamedClass() { System.out.println("hitNamedClass"); }
    static void hitNamedMethod() { System.out.println("hitNamedMethod"); }
}
