package java.lang;

import java.io.PrintStream;
import java.io.Serializable;

public class Throwable implements Serializable {
    private String detailMessage;
    private Throwable cause;
    private Throwable suppressed;

    public Throwable() { fillInStackTrace(); }
    public Throwable(Throwable cause) { this(String.valueOf(cause), cause); }

    public Throwable(String message) {
        this();
        detailMessage = message;
    }

    public Throwable(String message, Throwable cause) {
        this(message);
        this.cause = cause;
    }

    public Throwable initCause(Throwable cause) {
        this.cause = cause;
        return this;
    }

    public void printStackTrace(PrintStream out) {
        out.println(this);
        out.println(getCause());
    }

    public void printStackTrace() { printStackTrace(System.err); }
    public Throwable fillInStackTrace() { return this; }
    public String getMessage() { return detailMessage; }
    public String getLocalizedMessage() { return getMessage(); }
    public Throwable getCause() { return cause; }
    public final void addSuppressed(Throwable other) { suppressed = other; }
    public final Throwable[] getSuppressed() { return new Throwable[] {suppressed}; }
    public String toString() { return new String(getLocalizedMessage()); }
}
