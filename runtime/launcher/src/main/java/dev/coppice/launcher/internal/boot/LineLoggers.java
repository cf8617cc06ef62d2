package dev.coppice.launcher.internal.boot;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.support.Printable;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.text.MessageFormat;
import java.util.ResourceBundle;
import org.jspecify.annotations.Nullable;

/** Shows warnings and errors as one line each on standard error. {@code COPPICE_DEBUG} adds details and stack traces. */
public final class LineLoggers extends System.LoggerFinder {
    /** The logger of long work outside any command, such as the upgrade of a store. Its information is shown too. */
    private static final String PROGRESS = "dev.coppice.progress";

    private final boolean debug = System.getenv("COPPICE_DEBUG") != null;

    /** Gogo redirects {@code System.err} for each command, and a log line belongs to none of them. */
    private final PrintStream err = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);

    @Override
    public Logger getLogger(String name, Module module) {
        return new Logger() {
            @Override
            public String getName() {
                return name;
            }

            @Override
            public boolean isLoggable(Level level) {
                return level.getSeverity()
                        >= (debug || name.equals(PROGRESS) ? Level.INFO : Level.WARNING).getSeverity();
            }

            @Override
            public void log(Level level, @Nullable ResourceBundle bundle, String message, @Nullable Throwable failure) {
                if (isLoggable(level)) {
                    err.println((level == Level.WARNING ? "warning: " : level == Level.ERROR ? "error: " : "")
                            + Printable.line(message));
                    if (debug && failure != null) {
                        failure.printStackTrace(err);
                    }
                }
            }

            @Override
            public void log(Level level, @Nullable ResourceBundle bundle, String format, Object @Nullable ... values) {
                log(
                        level,
                        bundle,
                        values == null || values.length == 0 ? format : MessageFormat.format(format, values),
                        (Throwable) null);
            }
        };
    }
}
