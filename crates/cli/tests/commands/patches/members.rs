//! New fields, methods, constructors and initialisers.

use super::app;

#[test]
fn new_members_see_each_other_and_patches_see_them() {
    let app = app(r#"
        interface Named { String name(); }
        abstract class Ranked<T> implements Comparable<T> { public int compareTo(T other) { return 0; } }
        final class Item extends Ranked<Item> implements Named {
            private final int cents;
            Item() { this(1); }
            Item(int cents) { this.cents = cents; }
            public String name() { return "item"; }
        }
        public class Main {
            static void say(Object it) { System.out.println(it); }
            public static void main(String[] args) {}
        }"#);
    let output = app.output_with(r#"
        imports = ["java.util.*", "static java.lang.Math.max;"]
        [[patch]]
        method = "Main.main"
        body = '''
            Comparable<Item> item = new Item("12");
            say(item + " " + item.compareTo(new Item()) + " " + new Item().shout() + " " + made);
            switch (3) { case LIMIT: say(TABLE); }
            say(Item.class.getDeclaredMethod("best", List.class).toGenericString());
            say(Item.class.getDeclaredMethod("best", List.class).isAnnotationPresent(Deprecated.class));
        '''
        [[patch]]
        class = "Item"
        member = '''
            private final int serial = ++Main.made, sizes[] = {1, 2};
            final long unit = 5L;
            { Main.say("block " + serial); }
            Item(String text) { this(Integer.parseInt(text)); }
            @Override public int compareTo(Item other) { return max(cents - other.cents, 0); }
            @Override public String toString() { return cents + "@" + serial + "/" + sizes.length * unit; }
            @Deprecated(since = "1") private static <T extends Item> T best(List<T> all) throws Exception { return all.get(0); }
        '''
        [[patch]]
        class = "Main"
        member = '''
            static int made;
            static final int LIMIT = 1 + 2;
            static final Map<String, Integer> TABLE;
            static { TABLE = new TreeMap<String, Integer>(Map.of("a", LIMIT)); }
        '''
        [[patch]]
        class = "Named"
        member = '''
            String MARK = "!".repeat(2);
            default String shout() { return loud(name()) + MARK; }
            private static String loud(String text) { return text.toUpperCase(); }
        '''
    "#);
    let expected = [
        "block 1",
        "block 2",
        "block 3",
        "12@1/10 11 ITEM!! 3",
        "{a=3}",
        "private static <T extends Item> T Item.best(java.util.List<T>) throws java.lang.Exception",
        "true",
    ];
    assert_eq!(output, expected);
    let member = |text: &str| app.patch(&format!("[[patch]]\nclass = 'Item'\nmember = '{text}'"));
    member("long cents;").fails("Item already has a field cents");
    member("static class Part {}").fails("patch.toml:3:18: a new member cannot be a class");
}
