package dev.coppice.itest;

import java.util.List;
import java.util.ResourceBundle;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects the warnings and errors of the bundles that run in this JVM. As an extension, it forgets those of earlier tests. */
public final class Log extends System.LoggerFinder implements BeforeEachCallback {
    /** Static, since the JDK makes its own instance of a logger finder. */
    private static final List<String> WARNINGS = new CopyOnWriteArrayList<>();

    List<String> warnings() {
        return List.copyOf(WARNINGS);
    }

    @Override
    public void beforeEach(ExtensionContext test) {
        WARNINGS.clear();
    }

    @Override
    public System.Logger getLogger(String name, Module module) {
        return new System.Logger() {
            @Override
            public String getName() {
                return name;
            }

            @Override
            public boolean isLoggable(Level level) {
                return name.startsWith("dev.coppice") && level.getSeverity() >= Level.WARNING.getSeverity();
            }

            @Override
            public void log(Level level, ResourceBundle bundle, String message, Throwable failure) {
                if (isLoggable(level)) {
                    WARNINGS.add(message);
                    System.err.println(level + ": " + message);
                }
            }

            @Override
            public void log(Level level, ResourceBundle bundle, String message, Object... values) {
                log(level, bundle, message, (Throwable) null);
            }
        };
    }
}
