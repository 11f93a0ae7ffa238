// The application moves references with sun.misc.Unsafe, which it gets in the usual way: by reflection.
import java.lang.reflect.Field;
import sun.misc.Unsafe;

@SuppressWarnings({"deprecation", "removal"})
public class Main {
    interface Step { void go(); }

    static class Cell { Step first, second, unread; }
    static class Loose { Step only; }

    static Step shared;
    static final Unsafe UNSAFE;
    static final long FIRST, SECOND, UNREAD;

    static {
        try {
            Field field = Unsafe.class.getDeclaredField("theUnsafe");
            field.setAccessible(true);
            UNSAFE = (Unsafe) field.get(null);
            FIRST = UNSAFE.objectFieldOffset(Cell.class.getDeclaredField("first"));
            SECOND = UNSAFE.objectFieldOffset(Cell.class.getDeclaredField("second"));
            UNREAD = UNSAFE.objectFieldOffset(Cell.class.getDeclaredField("unread"));
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static void put(Object holder, long offset, Object value) { UNSAFE.putObject(holder, offset, value); }

    public static void main(String[] args) throws Exception {
        Cell cell = new Cell();
        UNSAFE.putObject(cell, FIRST, (Step) () -> hitPut());
        cell.first.go();
        UNSAFE.compareAndSwapObject(cell, SECOND, null, (Step) () -> hitSwapped());
        ((Step) UNSAFE.getObjectVolatile(cell, SECOND)).go();
        UNSAFE.putObject(cell, UNREAD, (Step) () -> missOtherField());

        Step[] array = new Step[1];
        UNSAFE.putOrderedObject(array, UNSAFE.arrayBaseOffset(Step[].class), (Step) () -> hitElement());
        array[0].go();

        Loose loose = new Loose();
        put(loose, UNSAFE.objectFieldOffset(Loose.class.getDeclaredField("only")), (Step) () -> hitUnknownOffset());
        loose.only.go();

        Field field = Main.class.getDeclaredField("shared");
        UNSAFE.putObject(UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field), (Step) () -> hitStatic());
        shared.go();
    }

    static void hitPut() { System.out.println("hitPut"); }
    static void hitSwapped() { System.out.println("hitSwapped"); }
    static void hitElement() { System.out.println("hitElement"); }
    static void hitUnknownOffset() { System.out.println("hitUnknownOffset"); }
    static void hitStatic() { System.out.println("hitStatic"); }
    static void missOtherField() { System.out.println("missOtherField"); }
}
