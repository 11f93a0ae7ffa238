// Array.newInstance, Array.get and set, and toArray(T[]) make arrays of the right class and keep their elements.
import java.lang.reflect.Array;
import java.util.*;

public class Main {
    interface Step { void go(); }
    interface Task { void run(); }

    @SuppressWarnings("unchecked")
    static <T> T[] holding(Class<T> type, T item) {
        T[] array = (T[]) Array.newInstance(type, 1);
        array[0] = item;
        return array;
    }

    public static void main(String[] args) {
        Step[] made = (Step[]) Array.newInstance(Step.class, 1);
        made[0] = () -> hitLiteralClass();
        made[0].go();

        Task[] passed = holding(Task.class, () -> hitPassedClass());
        passed[0].run();

        Step[][] grid = (Step[][]) Array.newInstance(Step.class, 1, 1);
        grid[0][0] = () -> hitTwoDimensions();
        grid[0][0].go();

        Object alike = Array.newInstance(made.getClass().getComponentType(), 1);
        Array.set(alike, 0, (Step) () -> hitSetAndGet());
        ((Step) Array.get(alike, 0)).go();

        Step[] unread = (Step[]) Array.newInstance(Step.class, 1);
        unread[0] = () -> missUnreadArray();

        List<Step> list = new ArrayList<>();
        list.add(() -> hitArrayListToArray());
        list.toArray(new Step[0])[0].go();

        List<Task> linked = new LinkedList<>();
        linked.add(() -> hitLinkedListToArray());
        linked.toArray(new Task[0])[0].run();

        Set<Step> set = new HashSet<>();
        set.add(() -> hitSetToArray());
        set.toArray(new Step[0])[0].go();
    }

    static void hitLiteralClass() { System.out.println("hitLiteralClass"); }
    static void hitPassedClass() { System.out.println("hitPassedClass"); }
    static void hitTwoDimensions() { System.out.println("hitTwoDimensions"); }
    static void hitSetAndGet() { System.out.println("hitSetAndGet"); }
    static void hitArrayListToArray() { System.out.println("hitArrayListToArray"); }
    static void hitLinkedListToArray() { System.out.println("hitLinkedListToArray"); }
    static void hitSetToArray() { System.out.println("hitSetToArray"); }
    static void missUnreadArray() { System.out.println("missUnreadArray"); }
}
