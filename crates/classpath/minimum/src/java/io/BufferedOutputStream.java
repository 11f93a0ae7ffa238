package java.io;

public class BufferedOutputStream extends FilterOutputStream {
    public BufferedOutputStream(OutputStream out) { super(out); }

    public void write(int value) throws IOException { out.write(new byte[1], 0, 1); }
}
