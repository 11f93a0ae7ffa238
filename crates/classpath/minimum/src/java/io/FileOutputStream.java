package java.io;

public class FileOutputStream extends OutputStream {
    public FileOutputStream(FileDescriptor descriptor) {}

    public void write(int value) throws IOException {}
}
