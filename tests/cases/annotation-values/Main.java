// An annotation's classes and enum constants, its defaults, and methods that are found by one.
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;

public class Main {
    public interface Check { void check(); }
    public static class Strict implements Check { @Override public void check() { hitClassInAnnotation(); } }
    public static class Lax implements Check { @Override public void check() { hitDefaultValue(); } }

    public enum Level {
        HIGH;
        void show() { hitEnumInAnnotation(); }
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Checked {
        Class<? extends Check> by();
        Class<? extends Check> orElse() default Lax.class;
        Level level();
    }
    @Retention(RetentionPolicy.RUNTIME)
    @interface Command { }

    @Checked(by = Strict.class, level = Level.HIGH)
    public static class Form {
        @Command public void submit() { hitAnnotatedMethod(); }
    }

    public static void main(String[] args) throws Exception {
        Checked checked = Form.class.getAnnotation(Checked.class);
        checked.by().getConstructor().newInstance().check();
        checked.orElse().getConstructor().newInstance().check();
        checked.level().show();
        for (Method method : Form.class.getDeclaredMethods()) {
            if (method.isAnnotationPresent(Command.class)) method.invoke(new Form());
        }
    }

    static void hitClassInAnnotation() { System.out.println("hitClassInAnnotation"); }
    static void hitDefaultValue() { System.out.println("hitDefaultValue"); }
    static void hitEnumInAnnotation() { System.out.println("hitEnumInAnnotation"); }
    static void hitAnnotatedMethod() { System.out.println("hitAnnotatedMethod"); }
}
