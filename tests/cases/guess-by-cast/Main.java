// Names that no analysis can know. The cast, at the call or after a factory, tells the class.
public class Main {
    public interface Codec { void encode(); }
    public interface Driver { void drive(); }
    public interface Unasked { void idle(); }

    public static class Zip implements Codec {
        @Override public void encode() { hitCastAtTheCall(); }
    }
    public static class Van implements Driver {
        @Override public void drive() { hitCastAfterFactory(); }
    }
    public static class Idler implements Unasked {
        public Idler() { missOtherInterface(); }
        @Override public void idle() { }
    }

    static String hidden(char... letters) {
        return new String((Main.class.getName() + '$' + new String(letters)).toCharArray());
    }

    static Object make(String name) throws Exception {
        return Class.forName(name).getConstructor().newInstance();
    }

    public static void main(String[] args) throws Exception {
        ((Codec) Class.forName(hidden('Z', 'i', 'p')).getConstructor().newInstance()).encode();
        ((Driver) make(hidden('V', 'a', 'n'))).drive();
    }

    static void hitCastAtTheCall() { System.out.println("hitCastAtTheCall"); }
    static void hitCastAfterFactory() { System.out.println("hitCastAfterFactory"); }
    static void missOtherInterface() { System.out.println("missOtherInterface"); }
}
