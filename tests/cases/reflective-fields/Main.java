// Field.get and Field.set move objects, and a static field's class is initialised.
import java.lang.reflect.Field;

public class Main {
    interface Step { void go(); }

    static class Holder {
        private Step read = () -> hitReadField();
        private Step unread = () -> missUnreadField();
        private Step written;
    }
    public static class Registry {
        public static Step shared = () -> hitStaticField();
        static { hitInitialisedByRead(); }
    }
    static class Bag { Step first = () -> hitListedField(); }

    public static void main(String[] args) throws Exception {
        Holder holder = new Holder();
        Field read = Holder.class.getDeclaredField("read");
        read.setAccessible(true);
        ((Step) read.get(holder)).go();

        Field written = Holder.class.getDeclaredField("written");
        written.setAccessible(true);
        written.set(holder, (Step) () -> hitWrittenField());
        holder.written.go();

        ((Step) Registry.class.getField("shared").get(null)).go();
        for (Field field : Bag.class.getDeclaredFields()) ((Step) field.get(new Bag())).go();
    }

    static void hitReadField() { System.out.println("hitReadField"); }
    static void missUnreadField() { System.out.println("missUnreadField"); }
    static void hitStaticField() { System.out.println("hitStaticField"); }
    static void hitInitialisedByRead() { System.out.println("hitInitialisedByRead"); }
    static void hitListedField() { System.out.println("hitListedField"); }
    static void hitWrittenField() { System.out.println("hitWrittenField"); }
}
