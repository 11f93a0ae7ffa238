// A record is read through its canonical constructor, and an Externalizable through its own methods.
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Externalizable;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.Serializable;

@SuppressWarnings("serial")
public class Main {
    record Parcel(Label label) implements Serializable {
        void open() { hitReadRecord(); }
    }

    public static class Label implements Externalizable {
        public Label() { hitPlainConstructor(); }
        Label(int size) { }
        @Override public void writeExternal(ObjectOutput out) { hitWriteExternal(); }
        @Override public void readExternal(ObjectInput in) { hitReadExternal(); }
    }

    public static void main(String[] args) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(new Parcel(new Label(1)));
        }
        ((Parcel) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject()).open();
    }

    static void hitReadRecord() { System.out.println("hitReadRecord"); }
    static void hitPlainConstructor() { System.out.println("hitPlainConstructor"); }
    static void hitWriteExternal() { System.out.println("hitWriteExternal"); }
    static void hitReadExternal() { System.out.println("hitReadExternal"); }
}
