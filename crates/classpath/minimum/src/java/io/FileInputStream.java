package java.io;

public class FileInputStream extends InputStream {
    public FileInputStream(FileDescriptor descriptor) {}

    public int read() throws IOException { return -1; }
}
