package java.io;

public abstract class InputStream implements Closeable {
    public abstract int read() throws IOException;
    public int read(byte[] bytes) throws IOException { return read(bytes, 0, bytes.length); }
    public int read(byte[] bytes, int start, int length) throws IOException { return read(); }
    public void close() throws IOException {}
}
