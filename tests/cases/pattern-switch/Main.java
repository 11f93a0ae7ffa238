// Switches on types, record patterns and enum constants, which link through invokedynamic.
public class Main {
    sealed interface Shape { }
    record Square(Runnable paint) implements Shape { }
    record Circle() implements Shape { void roll() { missNoCircle(); } }
    enum Mark implements Shape {
        DOT;
        void draw() { hitEnumLabel(); }
    }

    static void visit(Shape shape) {
        switch (shape) {
            case Square(Runnable paint) when paint != null -> paint.run();
            case Square square -> { }
            case Circle circle -> circle.roll();
            case Mark.DOT -> ((Mark) shape).draw();
        }
    }

    public static void main(String[] args) {
        visit(new Square(() -> hitRecordPattern()));
        visit(Mark.DOT);
        switch (Mark.DOT) {
            case Mark mark when args.length == 0 -> hitGuardedEnum();
            case DOT -> { }
        }
    }

    static void missNoCircle() { System.out.println("missNoCircle"); }
    static void hitEnumLabel() { System.out.println("hitEnumLabel"); }
    static void hitRecordPattern() { System.out.println("hitRecordPattern"); }
    static void hitGuardedEnum() { System.out.println("hitGuardedEnum"); }
}
