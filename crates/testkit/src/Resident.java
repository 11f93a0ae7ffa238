import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import javax.tools.ToolProvider;

/**
 * Each line of its input has "javac" or a main class, and then arguments, apart by tabs. It answers
 * with what the tool prints and a line of one NUL, or ends if the tool fails.
 */
public class Resident {
    public static void main(String[] unused) throws Exception {
        System.setErr(System.out);
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            String[] words = line.split("\t", -1);
            String[] arguments = Arrays.copyOfRange(words, 1, words.length);
            if (!words[0].equals("javac")) {
                Class.forName(words[0]).getMethod("main", String[].class).invoke(null, (Object) arguments);
            } else if (ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments) != 0) {
                System.exit(1);
            }
            System.out.print("\n\0\n");
            System.out.flush();
        }
        System.exit(0);
    }
}
