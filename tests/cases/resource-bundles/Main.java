// A bundle that is a class, with one for a language, and the objects in it.
import java.util.ListResourceBundle;
import java.util.Locale;
import java.util.ResourceBundle;

public class Main {
    interface Greeting { void greet(); }

    public static class Texts extends ListResourceBundle {
        @Override protected Object[][] getContents() {
            return new Object[][] {{"hello", (Greeting) () -> hitObjectInBundle()}};
        }
    }
    public static class Texts_fr extends ListResourceBundle {
        @Override protected Object[][] getContents() { hitBundleOfLanguage(); return new Object[0][]; }
    }
    public static class Labels extends ListResourceBundle {
        @Override protected Object[][] getContents() { missOtherBundle(); return new Object[0][]; }
    }

    public static void main(String[] args) {
        ((Greeting) ResourceBundle.getBundle("Main$Texts", Locale.FRENCH).getObject("hello")).greet();
    }

    static void hitObjectInBundle() { System.out.println("hitObjectInBundle"); }
    static void hitBundleOfLanguage() { System.out.println("hitBundleOfLanguage"); }
    static void missOtherBundle() { System.out.println("missOtherBundle"); }
}
