package java.io;

public abstract class OutputStream implements Closeable, Flushable {
    public abstract void write(int value) throws IOException;
    public void write(byte[] bytes) throws IOException { write(bytes, 0, bytes.length); }
    public void write(byte[] bytes, int start, int length) throws IOException { write(0); }
    public void flush() throws IOException {}
    public void close() throws IOException {}
}
