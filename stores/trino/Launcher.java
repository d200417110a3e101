/** Maven Central has the server's classes but not its launcher. The one argument is the release to report. */
public class Launcher {
    public static void main(String[] arguments) {
        new io.trino.server.Server().start(arguments[0]);
    }
}
