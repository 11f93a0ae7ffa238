// A constructor and a method whose names are unknown, and which take a class of the program's.
public class Main {
    public static class Ticket { }
    public static class Voucher { }

    public static class Gate {
        public Gate(Ticket ticket) { hitConstructorByArgument(); }
        public void pass(Ticket ticket) { hitMethodByArgument(); }
    }
    public static class Till {
        public Till(Voucher voucher) { missOtherArgument(); }
    }

    public static void main(String[] args) throws Exception {
        String name = Main.class.getName() + new String(new char[] {'$', 'G', 'a', 't', 'e'});
        Class<?> found = Class.forName(new String(name.toCharArray()));
        Object gate = found.getConstructor(Ticket.class).newInstance(new Ticket());
        found.getMethod(new String(new char[] {'p', 'a', 's', 's'}), Ticket.class).invoke(gate, new Ticket());
    }

    static void hitConstructorByArgument() { System.out.println("hitConstructorByArgument"); }
    static void hitMethodByArgument() { System.out.println("hitMethodByArgument"); }
    static void missOtherArgument() { System.out.println("missOtherArgument"); }
}
