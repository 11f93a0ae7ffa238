package java.io;

public class PrintStream extends FilterOutputStream {
    public PrintStream(OutputStream out) { super(out); }

    public void print(String text) { emit(); }
    public void println(String text) { print(text); }
    public void println() { emit(); }
    public void print(Object value) { print(String.valueOf(value)); }
    public void print(boolean value) { print(String.valueOf(value)); }
    public void print(char value) { print(String.valueOf(value)); }
    public void print(int value) { print(String.valueOf(value)); }
    public void print(long value) { print(String.valueOf(value)); }
    public void print(float value) { print(String.valueOf(value)); }
    public void print(double value) { print(String.valueOf(value)); }
    public void println(Object value) { print(String.valueOf(value)); }
    public void println(boolean value) { print(String.valueOf(value)); }
    public void println(char value) { print(String.valueOf(value)); }
    public void println(int value) { print(String.valueOf(value)); }
    public void println(long value) { print(String.valueOf(value)); }
    public void println(float value) { print(String.valueOf(value)); }
    public void println(double value) { print(String.valueOf(value)); }

    public PrintStream printf(String format, Object... arguments) {
        print(String.format(format, arguments));
        return this;
    }

    public void flush() {
        try {
            out.flush();
        } catch (IOException ignored) {
        }
    }

    private void emit() {
        try {
            out.write(new byte[1], 0, 1);
        } catch (IOException ignored) {
        }
    }
}
