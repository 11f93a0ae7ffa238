package wala.learn;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** Speaks the line protocol for one {@link Experiment}, on standard input and output. */
public final class Driver {
    /** A wait looks for deferred work this often. */
    private static final long SLICE_MILLISECONDS = 5;
    /** How long the queries that are left may take once the input has ended. */
    private static final long LAST_MILLISECONDS = 30_000;
    private static final int MOST_FRAMES = 8;
    private static final String END = "";

    private static final PrintWriter OUT =
            new PrintWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8));

    private final Constructor<? extends Experiment> constructor;
    /** Moves a simulated clock on by some milliseconds, and runs what is then due. */
    private final LongConsumer clock;
    private int turn;

    private Driver(String name, LongConsumer clock) throws ReflectiveOperationException {
        Class<?> found = Class.forName(name);
        if (!Experiment.class.isAssignableFrom(found)) {
            throw new Mistake(name + " does not extend wala.learn.Experiment");
        }
        try {
            constructor = found.asSubclass(Experiment.class).getDeclaredConstructor();
        } catch (NoSuchMethodException missing) {
            throw new Mistake(name + " needs a constructor without parameters");
        }
        constructor.setAccessible(true);
        this.clock = clock;
    }

    /** Takes the name of the experiment's class. */
    public static void main(String[] arguments) {
        serve(arguments[0], milliseconds -> {});
    }

    /** Answers queries until the input ends, and then ends the process. */
    static void serve(String name, LongConsumer clock) {
        System.setOut(System.err);
        System.setIn(new ByteArrayInputStream(new byte[0]));
        String doing = "";
        try {
            Driver driver = new Driver(name, clock);
            BlockingQueue<String> lines = listen();
            greet(driver.constructor.newInstance());
            for (String line = lines.take(); !line.equals(END); line = lines.take()) {
                doing = ", in `" + line + "`";
                List<String> words = Arrays.asList(line.split("\\s+"));
                if (!words.get(0).equals("query")) {
                    throw new Mistake("a line must start with query");
                }
                send("result", driver.run(words.subList(1, words.size())));
            }
            Runtime.getRuntime().halt(0);
        } catch (InvocationTargetException failure) {
            fail(failure.getCause(), doing);
        } catch (Throwable failure) {
            fail(failure, doing);
        }
    }

    static void fail(Throwable failure, String doing) {
        boolean isMistake = failure instanceof Mistake;
        if (!isMistake) {
            for (Throwable it = failure; it != null; it = it.getCause()) {
                StackTraceElement[] frames = it.getStackTrace();
                it.setStackTrace(Arrays.copyOf(frames, Math.min(frames.length, MOST_FRAMES)));
            }
            failure.printStackTrace();
        }
        String cause = isMistake ? failure.getMessage() : failure.toString();
        send("fatal", Arrays.asList(cause.replaceAll("\\s+", " ") + doing));
        Runtime.getRuntime().halt(1);
    }

    /** Reads on a thread of its own, so that a query that hangs does not outlive the learner. */
    private static BlockingQueue<String> listen() {
        BlockingQueue<String> lines = new LinkedBlockingQueue<>();
        Runnable read = () -> {
            try (BufferedReader in = new BufferedReader(
                    new InputStreamReader(new FileInputStream(FileDescriptor.in), UTF_8))) {
                in.lines().map(String::trim).filter(line -> !line.equals(END)).forEach(lines::add);
                lines.add(END);
                Thread.sleep(LAST_MILLISECONDS);
            } catch (IOException | InterruptedException failure) {
                failure.printStackTrace();
            } finally {
                Runtime.getRuntime().halt(1);
            }
        };
        new Thread(read, "queries").start();
        return lines;
    }

    private static void greet(Experiment experiment) {
        send("experiment", Arrays.asList(word(experiment.name)));
        send("class", Arrays.asList(experiment.subject.getName()));
        experiment.callins.forEach((name, it) -> declare("callin", name, it.methods));
        experiment.callbacks.forEach((name, it) -> {
            if (!it.isError) {
                declare("callback", name, it.methods);
            }
        });
        experiment.guards.forEach(guard -> send("guards", Arrays.asList(word(guard))));
        send("timeout " + (experiment.timeout + experiment.pause), Collections.emptyList());
        send("bound " + experiment.bound, Collections.emptyList());
        send("ready", Collections.emptyList());
    }

    private static void declare(String kind, String name, List<String> methods) {
        List<String> words = new ArrayList<>(Arrays.asList(word(name)));
        if (methods != null) {
            (methods.isEmpty() ? Arrays.asList("-") : methods).forEach(it -> words.add(word(it)));
        }
        send(kind, words);
    }

    private static String word(String text) {
        if (!text.matches("\\S+")) {
            throw new Mistake("the name `" + text + "` is not one word");
        }
        return text;
    }

    private static void send(String start, List<String> words) {
        OUT.print((start + " " + String.join(" ", words)).trim() + "\n");
        OUT.flush();
    }

    private List<String> run(List<String> inputs) throws Exception {
        Experiment experiment = constructor.newInstance();
        experiment.reset();
        if (experiment.awaited != null && !experiment.awaited.equals(await(experiment, null))) {
            throw new Mistake("the callback " + experiment.awaited + " did not follow the reset");
        }
        List<String> answers = new ArrayList<>();
        String last = "";
        for (int at = 0; at < inputs.size(); at++) {
            if (!last.equals("err") && !last.equals("skip")) {
                if (experiment.pause > 0) {
                    Thread.sleep(experiment.pause);
                }
                last = answer(experiment, inputs.subList(0, at + 1), last);
            }
            answers.add(last);
        }
        experiment.setOpen(true);
        experiment.dispose();
        clock.accept(0);
        return answers;
    }

    /** Gives the object the last of the inputs. */
    private String answer(Experiment experiment, List<String> inputs, String last) throws Exception {
        String input = inputs.get(inputs.size() - 1);
        if (!experiment.filter.test(Collections.unmodifiableList(inputs))) {
            return "skip";
        }
        if (input.equals("wait")) {
            boolean drops = experiment.dropsRepeats && last.startsWith("cb:");
            String name = await(experiment, drops ? last.substring("cb:".length()) : null);
            if (name != null && !experiment.callbacks.containsKey(name)) {
                throw new Mistake("it reports " + name + ", and declares no such callback");
            }
            return name == null ? "quiet" : experiment.callbacks.get(name).isError ? "err" : "cb:" + name;
        }
        Experiment.Callin callin = experiment.callins.get(input);
        if (callin == null) {
            throw new Mistake("it has no callin " + input);
        }
        if (Collections.frequency(inputs, input) > callin.most || !callin.condition.getAsBoolean()) {
            return "skip";
        }
        try {
            callin.variants.get(Math.floorMod(turn, callin.variants.size())).run();
            return "ok";
        } catch (Exception | Error thrown) {
            if (experiment.errors.stream().anyMatch(error -> error.isInstance(thrown))) {
                return "err";
            }
            throw thrown;
        } finally {
            turn += callin.variants.size() > 1 ? 1 : 0;
        }
    }

    /** The oldest callback but {@code ignored}, or null once the time is up. */
    private String await(Experiment experiment, String ignored) throws InterruptedException {
        BlockingQueue<String> reported = experiment.reported;
        try {
            for (long left = experiment.timeout; ; ) {
                String name = reported.poll();
                if (name == null) {
                    experiment.setOpen(true);
                    Runnable task = experiment.deferred.poll();
                    if (task != null) {
                        task.run();
                        continue;
                    }
                    if (left <= 0) {
                        return null;
                    }
                    long slice = Math.min(left, SLICE_MILLISECONDS);
                    left -= slice;
                    clock.accept(slice);
                    name = reported.poll(slice, TimeUnit.MILLISECONDS);
                }
                if (name != null && !name.equals(ignored)) {
                    return name;
                }
            }
        } finally {
            experiment.setOpen(false);
        }
    }

    /** Something wrong with the experiment, which its message explains. */
    private static final class Mistake extends RuntimeException {
        private static final long serialVersionUID = 1;

        Mistake(String message) {
            super(message);
        }
    }
}
