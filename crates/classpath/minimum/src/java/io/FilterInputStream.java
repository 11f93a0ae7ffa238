package java.io;

public class FilterInputStream extends InputStream {
    protected volatile InputStream in;

    protected FilterInputStream(InputStream in) { this.in = in; }

    public int read() throws IOException { return in.read(); }
    public void close() throws IOException { in.close(); }

    public int read(byte[] bytes, int start, int length) throws IOException {
        return in.read(bytes, start, length);
    }
}
