// A class that only a resource names, and a method that only a value there names.
import java.io.InputStream;
import java.util.Properties;

public class Main {
    public static void main(String[] args) throws Exception {
        Properties settings = new Properties();
        try (InputStream stream = Main.class.getResourceAsStream("/wiring/parts.properties")) {
            settings.load(stream);
        }
        Class<?> found = Class.forName(settings.getProperty("part"));
        Object part = found.getConstructor().newInstance();
        found.getMethod(settings.getProperty("start")).invoke(part);
    }
}
