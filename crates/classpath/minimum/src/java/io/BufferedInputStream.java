package java.io;

public class BufferedInputStream extends FilterInputStream {
    public BufferedInputStream(InputStream in) { super(in); }
}
