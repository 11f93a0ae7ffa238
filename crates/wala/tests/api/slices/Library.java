import java.util.concurrent.atomic.AtomicInteger;

public class Library {
    static void printing() {
        int sum = 1;                            // printed
        int product = 2;
        System.out.println("product " + product);
        System.out.println("sum " + sum);       // @printed
    }

    static class Name {
        int number;

        public String toString() {
            return "n" + number;                // formatted
        }
    }

    static void formats() {
        Name name = new Name();                 // formatted
        name.number = 3;                        // formatted
        char[] letters = new char[1];           // formatted
        letters[0] = 'x';                       // formatted
        String text = new String(letters);      // formatted
        String other = String.format("%d", 4);
        System.out.println(String.format("%s%s", name, text.trim())); // @formatted
    }

    static void show(StringBuilder builder) {
        String direct = new String(builder);    // @direct.thin
        String listed = String.format("%s", builder); // @listed.thin
    }

    static void builders() {
        StringBuilder builder = new StringBuilder(); // direct.thin listed.thin
        builder.append(8);                      // direct.thin listed.thin
        show(builder);                          // direct.thin listed.thin
    }

    static void atomics() {
        AtomicInteger counter = new AtomicInteger(); // counted.thin
        int step = 5;                           // counted.thin
        counter.addAndGet(step);                // counted.thin
        System.out.println(counter.get());      // @counted.thin
    }

    public static int twice(int value) {
        return 2 * value;                       // reflected.thin
    }

    static void reflection() throws Exception {
        int given = 6;                          // reflected.thin
        var method = Library.class.getMethod("twice", int.class); // reflected.thin
        System.out.println(method.invoke(null, given)); // @reflected.thin
    }

    static void parsing() {
        String digits = "x";                    // caught.thin
        try {
            Integer.parseInt(digits);           // caught.thin
        } catch (NumberFormatException wrong) { // @caught.thin
        }
    }

    static int result;

    static void threads() throws Exception {
        int given = 7;                          // @run.forward.thin
        Thread thread = new Thread(() -> {      // run.forward.thin
            result = given;                     // run.forward.thin
        });
        thread.start();
        thread.join();
        int seen = result;                      // run.forward.thin
    }
}
