// arraycopy, copyOf and copyOfRange move elements, and one call's elements do not reach another's array.
import java.util.Arrays;

public class Main {
    interface Step { void go(); }

    public static void main(String[] args) {
        Step[] source = { () -> hitCopied() };
        Step[] target = new Step[1];
        System.arraycopy(source, 0, target, 0, 1);
        target[0].go();

        Step[] otherSource = { () -> missOtherCopy() };
        System.arraycopy(otherSource, 0, new Step[1], 0, 1);

        Arrays.copyOf(new Step[] { () -> hitCopyOf() }, 2)[0].go();
        Arrays.copyOf(new Step[] { () -> missOtherCopyOf() }, 2);
        Arrays.copyOfRange(new Step[] { () -> hitCopyOfRange() }, 0, 1)[0].go();

        Object[] untyped = { (Step) () -> hitCopyAsAnotherClass() };
        Arrays.copyOf(untyped, 1, Step[].class)[0].go();

        Step[] grown = Arrays.copyOf(new Step[0], 1);
        grown[0] = () -> hitGrownFromEmpty();
        grown[0].go();
    }

    static void hitCopied() { System.out.println("hitCopied"); }
    static void hitCopyOf() { System.out.println("hitCopyOf"); }
    static void hitCopyOfRange() { System.out.println("hitCopyOfRange"); }
    static void hitCopyAsAnotherClass() { System.out.println("hitCopyAsAnotherClass"); }
    static void hitGrownFromEmpty() { System.out.println("hitGrownFromEmpty"); }
    static void missOtherCopy() { System.out.println("missOtherCopy"); }
    static void missOtherCopyOf() { System.out.println("missOtherCopyOf"); }
}
