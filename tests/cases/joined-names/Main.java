// Names of classes and methods that are joined from constants, fields and results.
public class Main {
    public static class PlusTool { public PlusTool() { hitJoinedByPlus(); } }
    public static class BuiltTool { public BuiltTool() { hitJoinedByBuilder(); } }
    public static class ConcatTool { public ConcatTool() { hitJoinedByConcat(); } }
    public static class SpareTool { public SpareTool() { missSpareTool(); } }
    public static class Shelf {
        public void fetchLeft() { hitJoinedMethodName(); }
        public void fetchRight() { missOtherMethod(); }
    }
    public static class ShelfTwin { public ShelfTwin() { hitJoinedToClassName(); } }

    static String start = "Main$";
    static String ending() { return "Tool"; }

    static void plus(String middle) throws Exception {
        Class.forName(start + middle + ending()).getConstructor().newInstance();
    }

    static void fetch(Shelf shelf, String side) throws Exception {
        Shelf.class.getMethod("fetch" + side).invoke(shelf);
    }

    public static void main(String[] args) throws Exception {
        plus("Plus");
        StringBuilder built = new StringBuilder(start);
        built.append("Built").append(ending());
        Class.forName(built.toString()).getConstructor().newInstance();
        Class.forName(start.concat("ConcatTool")).getConstructor().newInstance();
        Class.forName(Shelf.class.getName() + "Twin").getConstructor().newInstance();
        fetch(new Shelf(), "Left");
    }

    static void hitJoinedByPlus() { System.out.println("hitJoinedByPlus"); }
    static void hitJoinedByBuilder() { System.out.println("hitJoinedByBuilder"); }
    static void hitJoinedByConcat() { System.out.println("hitJoinedByConcat"); }
    static void missSpareTool() { System.out.println("missSpareTool"); }
    static void hitJoinedMethodName() { System.out.println("hitJoinedMethodName"); }
    static void missOtherMethod() { System.out.println("missOtherMethod"); }
    static void hitJoinedToClassName() { System.out.println("hitJoinedToClassName"); }
}
