package java.lang;

import java.io.Serializable;

public final class Class<T> implements Serializable {
    private Class() {}

    public static native Class<?> forName(String name) throws ClassNotFoundException;
    public native Class<?> getComponentType();
    public native boolean isInstance(Object object);
    native T[] getEnumConstantsShared();
    public T[] getEnumConstants() { return getEnumConstantsShared().clone(); }
    public T cast(Object object) { return (T) object; }
    public String getName() { return new String(); }
    public String getSimpleName() { return getName(); }
    public String toString() { return getName(); }
    public boolean desiredAssertionStatus() { return false; }
}
