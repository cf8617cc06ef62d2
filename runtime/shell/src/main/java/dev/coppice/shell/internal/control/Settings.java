package dev.coppice.shell.internal.control;

import dev.coppice.storage.StorageProvider;
import dev.coppice.support.IoErrors;
import dev.coppice.support.SettingValues;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Dictionary;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;

/** Reads the settings in force, and changes them through Configuration Admin. */
public final class Settings {
    /** Marks a {@code BiConsumer} service that is given each key and value to keep for later runs. */
    public static final String KEEPER = "dev.coppice.settings.keeper";

    private static final Duration LONGEST_WAIT = Duration.ofSeconds(10);
    private static final long POLL_NANOS = 200_000;

    private final Services services;

    public Settings(Services services) {
        this.services = services;
    }

    /** Returns the value in force, without any password, if the part that it belongs to is running. */
    public Optional<String> inForce(Setting setting) {
        if (setting.scope().equals("cluster")) {
            return configured(setting).map(setting::withoutSecrets);
        }
        return Report.of(setting.scope(), services)
                .map(report -> report.settings().get(setting.key()));
    }

    public Map<String, String> inForce() {
        Map<String, String> values = new LinkedHashMap<>();
        Setting.ALL.forEach(setting -> inForce(setting).ifPresent(value -> values.put(setting.key(), value)));
        return values;
    }

    /** The values of a setting that names a service, or none for any other. */
    public List<String> choices(Setting setting) {
        if (setting.key().equals("store.storage")) {
            return services.all(StorageProvider.class).stream()
                    .map(StorageProvider::name)
                    .sorted()
                    .toList();
        }
        return setting.isStrategy()
                ? Report.of(setting.scope(), services).map(Report::strategies).orElse(List.of())
                : List.of();
    }

    /** Returns the usual spelling of a value that can be used now, or throws {@link IllegalArgumentException}. */
    public String check(Setting setting, String text) {
        String value = setting.read(text);
        List<String> choices = choices(setting);
        if (!choices.isEmpty() && !choices.contains(value)) {
            if (value.equals("postgres")
                    && (setting.key().equals("store.storage") || setting.key().equals("lock.strategy"))) {
                // The storage is chosen at the next start, which is also when the URL is read.
                if (!setting.live() && configured(Setting.of("cluster.url")).isPresent()) {
                    return value;
                }
                throw new IllegalArgumentException(
                        setting.key() + " can be postgres only with cluster.url; without it, use one of "
                                + String.join(", ", choices));
            }
            throw SettingValues.notOneOf(setting.key(), value, choices);
        }
        return value;
    }

    /** Changes a setting as {@link #change} does, and asks the launcher, if there is one, to save it for later runs. */
    @SuppressWarnings("unchecked") // A KEEPER service takes two strings.
    public void changeAndKeep(Setting setting, String text) {
        change(setting, text);
        services.locate(BiConsumer.class, "(" + KEEPER + "=true)")
                .forEach(keeper -> ((BiConsumer<String, String>) keeper).accept(setting.key(), setting.read(text)));
    }

    /** Returns once new work uses the value. If its component refuses the value, the old one is restored. */
    public void change(Setting setting, String text) {
        String value = check(setting, text);
        String previous = update(setting, value);
        if (setting.live() && !awaitInForce(setting, value)) {
            update(setting, previous);
            throw new IllegalStateException(
                    setting.key() + " did not become " + value + ", and stays as it was; the log says why");
        }
    }

    /** Sets or removes the property with no check, and returns what it was. */
    public @Nullable String update(Setting setting, @Nullable String value) {
        try {
            Configuration configuration =
                    services.require(ConfigurationAdmin.class).getConfiguration(setting.pid(), "?");
            Dictionary<String, Object> properties = Objects.requireNonNullElseGet(
                    configuration.getProperties(), () -> FrameworkUtil.asDictionary(new HashMap<>()));
            Object previous =
                    value == null ? properties.remove(setting.property()) : properties.put(setting.property(), value);
            configuration.update(properties);
            return previous == null ? null : previous.toString();
        } catch (IOException failure) {
            throw new UncheckedIOException("cannot save " + setting.key() + ": " + IoErrors.describe(failure), failure);
        }
    }

    private Optional<String> configured(Setting setting) {
        try {
            Configuration[] found = services.require(ConfigurationAdmin.class)
                    .listConfigurations("(service.pid=" + setting.pid() + ")");
            return Optional.ofNullable(found)
                    .map(all -> all[0].getProperties())
                    .map(properties -> properties.get(setting.property()))
                    .map(Object::toString);
        } catch (IOException | InvalidSyntaxException failure) {
            throw new IllegalStateException("cannot read " + setting.key() + ": " + failure.getMessage(), failure);
        }
    }

    /** Configuration Admin delivers on a thread of its own, and tells nobody when it has. */
    private boolean awaitInForce(Setting setting, String value) {
        long deadline = System.nanoTime() + LONGEST_WAIT.toNanos();
        boolean interrupted = false;
        while (!inForce(setting).orElse(value).equals(value) && deadline - System.nanoTime() > 0) {
            LockSupport.parkNanos(POLL_NANOS);
            interrupted |= Thread.interrupted();
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return inForce(setting).orElse(value).equals(value);
    }
}
