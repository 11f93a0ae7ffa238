package java.lang;

import java.io.Serializable;

public final class Character implements Serializable, Comparable<Character> {
    private final char value;

    public Character(char value) { this.value = value; }

    public static Character valueOf(char value) { return new Character(value); }
    public static String toString(char value) { return String.valueOf(value); }
    public static int compare(char a, char b) { return a == b ? 0 : a > b ? 1 : -1; }
    public char charValue() { return value; }
    public int compareTo(Character other) { return compare(value, other.value); }
    public int hashCode() { return value; }
    public String toString() { return toString(value); }

    public boolean equals(Object other) {
        return other instanceof Character && value == ((Character) other).value;
    }
}
