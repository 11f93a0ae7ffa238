// The library finds an enum's constants by calling its values() through reflection.
import java.util.*;

public class Main {
    enum Named {
        ONLY { @Override void act() { hitValueOfWithBody(); } };
        abstract void act();
    }

    enum Generic { ONLY; void act() { hitEnumValueOf(); } }
    enum Listed { ONLY; void act() { hitGetEnumConstants(); } }
    enum Element { ONLY; void act() { hitElementTypeOfArray(); } }
    enum Member { ONLY; void act() { hitEnumSetAllOf(); } }
    enum Key { ONLY; void act() { hitEnumMapKey(); } }

    enum Sibling {
        FIRST { @Override void act() { } },
        SECOND { @Override void act() { hitSiblingOfBody(); } };
        abstract void act();
    }

    enum Unused { ONLY; static { missUnusedEnum(); } }

    public static void main(String[] args) {
        Named.valueOf("ONLY").act();
        Enum.valueOf(Generic.class, "ONLY").act();
        Listed.class.getEnumConstants()[0].act();
        Object empty = new Element[0];
        ((Element) empty.getClass().getComponentType().getEnumConstants()[0]).act();
        for (Member member : EnumSet.allOf(Member.class)) member.act();
        for (Sibling sibling : EnumSet.complementOf(EnumSet.of(Sibling.FIRST))) sibling.act();

        Map<Key, Runnable> map = new EnumMap<>(Key.class);
        map.put(Key.ONLY, () -> hitEnumMapValue());
        for (Map.Entry<Key, Runnable> entry : map.entrySet()) {
            entry.getKey().act();
            entry.getValue().run();
        }
    }

    static void hitValueOfWithBody() { System.out.println("hitValueOfWithBody"); }
    static void hitEnumValueOf() { System.out.println("hitEnumValueOf"); }
    static void hitGetEnumConstants() { System.out.println("hitGetEnumConstants"); }
    static void hitElementTypeOfArray() { System.out.println("hitElementTypeOfArray"); }
    static void hitEnumSetAllOf() { System.out.println("hitEnumSetAllOf"); }
    static void hitEnumMapKey() { System.out.println("hitEnumMapKey"); }
    static void hitSiblingOfBody() { System.out.println("hitSiblingOfBody"); }
    static void hitEnumMapValue() { System.out.println("hitEnumMapValue"); }
    static void missUnusedEnum() { System.out.println("missUnusedEnum"); }
}
