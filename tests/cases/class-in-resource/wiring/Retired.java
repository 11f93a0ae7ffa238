package wiring;

public class Retired {
    public Retired() { missNameInComment(); }

    static void missNameInComment() { System.out.println("missNameInComment"); }
}
