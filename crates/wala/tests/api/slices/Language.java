import java.util.function.IntSupplier;

public class Language {
    static void use(int value) {}

    static void use(Object value) {}

    static void loop(int n) {
        int sum = 0;                            // sum sum.thin
        int product = 1;
        for (int i = 1; i <= n; i++) {          // sum sum.thin
            sum += i;                           // sum sum.thin
            product *= i;
        }
        use(sum);                               // @sum @sum.thin
        use(product);
    }

    static void copies(int a, int b) {
        int best = a;                           // best best.thin
        int unused = a;
        if (b > best) {                         // best
            best = b;                           // best best.thin
        }
        use(best);                              // @best @best.thin
    }

    static int same(int value) {
        return value;                           // left left.forward
    }

    static int nested(int value, int depth) {
        if (depth == 0) return same(value);     // left left.forward
        return nested(value, depth - 1);        // left left.forward
    }

    static void contexts() {
        int one = 1;                            // left @left.forward
        int two = 2;
        int left = nested(one, 3);              // left left.forward
        int right = nested(two, 3);
        use(left);                              // @left left.forward
        use(right);
    }

    static class Cell { int number; Cell next; }

    static int counter;

    static void heap(int index) {
        Cell first = new Cell();                // field
        Cell second = new Cell();
        Cell alias = first;                     // field
        alias.number = 1;                       // field field.thin @field.forward
        second.number = 2;
        first.next = second;
        int[] numbers = new int[2];             // field
        int[] others = new int[2];
        numbers[index] = first.number;          // field field.thin field.forward
        others[0] = 3;
        int[] copy = new int[2];                // field
        System.arraycopy(numbers, 0, copy, 0, 2); // field field.thin field.forward
        int[] twin = copy.clone();              // field
        counter = twin[0];                      // field field.thin field.forward
        use(counter);                           // @field @field.thin field.forward
    }

    interface Shape { int sides(); }

    static class Square implements Shape {
        public int sides() { return 4; }        // sides sides.thin
    }

    static class Triangle implements Shape {
        public int sides() { return 3; }        // sides sides.thin
    }

    static void dispatch(boolean isSquare) {
        Shape shape;
        if (isSquare)                           // sides
            shape = new Square();               // sides sides.thin
        else
            shape = new Triangle();             // sides sides.thin
        use(shape.sides());                     // @sides @sides.thin
    }

    static void lambdas() {
        int wanted = 5;                         // captured
        int other = 6;
        IntSupplier supplier = () -> {          // captured
            use(other);
            return wanted;                      // captured
        };
        use(supplier.getAsInt());               // @captured
    }

    static class Failure extends Exception { int code; } // passed.exceptions

    static void check(int amount, int code) throws Failure {
        if (amount < 0) {                       // code passed.exceptions
            Failure failure = new Failure();    // code passed.exceptions
            failure.code = code;                // code
            throw failure;                      // code passed.exceptions
        }
    }

    static void exceptions(int divisor) {
        int amount = -1;                        // code passed.exceptions
        int code = 7;                           // code
        int passed = 0;                         // passed passed.exceptions
        try {
            use(0);                             // passed.exceptions
            check(amount, code);                // code passed.exceptions
            passed = 1;                         // passed passed.exceptions
        } catch (Failure failure) {             // code passed.exceptions
            use(failure.code);                  // @code passed.exceptions
        }
        int quotient = 9 / divisor;             // passed.exceptions
        use(passed);                            // @passed @passed.exceptions
    }

    static void guarded(int n) {
        int limit = 3;                          // after
        if (n > limit)                          // after
            throw new IllegalStateException();
        use(0);                                 // @after
    }

    static void endless(int n) {
        int turns = 0;                          // turns
        while (true) {
            if (n > 0)                          // turns
                turns++;                        // turns
            use(turns);                         // @turns
        }
    }

    static class Settings {
        static int limit = 8;                   // limit
        static int other = 9;
    }

    static void initialisers() {
        use(Settings.limit);                    // @limit
    }

    record Pair(int left, int right) {}         // hash

    static void records() {
        int left = 1;                           // hash
        Pair pair = new Pair(left, 2);          // hash
        use(pair.hashCode());                   // @hash
    }

    static class Name {
        String text;

        public String toString() {
            return text;                        // joined
        }
    }

    static void decorate(StringBuilder builder) {
        builder.append('!');                    // shared
    }

    static void texts() {
        Integer boxed = 4;                      // joined @joined.forward
        Integer unused = 5;
        Name name = new Name();                 // joined
        name.text = "a";                        // joined
        String other = "b" + unused;
        StringBuilder local = new StringBuilder(); // joined
        StringBuilder apart = new StringBuilder();
        local.append(name);                     // joined
        apart.append(other);
        local.append(boxed.intValue());         // joined joined.forward
        String joined = "c" + local.toString(); // joined joined.forward
        use(joined);                            // @joined joined.forward
        StringBuilder shared = new StringBuilder(); // shared
        decorate(shared);                       // shared
        use(shared.toString());                 // @shared
    }
}
