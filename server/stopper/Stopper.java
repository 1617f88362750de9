import java.io.File;
import java.util.Arrays;

/**
 * Runs a main class, and ends Java in an orderly way once a file exists. Windows has no signal that does so.
 *
 * <p>Arguments: the file, the main class, and then that class's own. After a change, build the jar with a JDK:
 *
 * <pre>
 * javac --release 17 Stopper.java
 * jar --create --no-manifest --date 2026-01-01T00:00:00Z --file stopper.jar Stopper.class
 * </pre>
 */
public final class Stopper extends Thread {
    private final File request;

    private Stopper(File request) {
        super("stepgraph-stopper");
        this.request = request;
        setDaemon(true);
    }

    public static void main(String[] arguments) throws ReflectiveOperationException {
        new Stopper(new File(arguments[0])).start();
        Object rest = Arrays.copyOfRange(arguments, 2, arguments.length);
        Class.forName(arguments[1]).getMethod("main", String[].class).invoke(null, rest);
    }

    @Override
    public void run() {
        while (!request.exists()) {
            try {
                Thread.sleep(100);
            } catch (InterruptedException ignored) {
                // Only the file ends the wait.
            }
        }
        System.exit(0);
    }
}
