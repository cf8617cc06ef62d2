package dev.coppice.shell.internal.control;

import dev.coppice.storage.StorageProvider;
import dev.coppice.support.SettingValues;
import dev.coppice.support.osgi.StoreServices;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;

/** Reads the settings in force, and changes them through Configuration Admin. The store is the one that the services find. */
public final class Settings {
    /** Marks a {@code BiConsumer<String, Map<String, String>>} service that keeps a PID's changed properties for later runs. */
    public static final String KEEPER = "dev.coppice.settings.keeper";

    private static final Duration DELIVERY_TIMEOUT = Duration.ofSeconds(10);
    private static final long POLL_NANOS = 200_000;

    private final Services services;
    private final Configurations configurations;

    public Settings(Services services) {
        this.services = services;
        this.configurations = new Configurations(services);
    }

    /** Returns the value in force, without any password, if the part that it belongs to is running. */
    public Optional<String> inForce(Setting setting) {
        if (setting.isForCluster()) {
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

    /** Does {@link #change}, and has the value kept for later runs. */
    @SuppressWarnings("unchecked") // The type that KEEPER promises.
    public void changeAndKeep(Setting setting, String text) {
        change(setting, text);
        String pid = pidOf(setting);
        KarafEtc.keep(configurations, pid);
        for (Object keeper : services.locate(BiConsumer.class, "(" + KEEPER + "=true)")) {
            ((BiConsumer<String, Map<String, String>>) keeper)
                    .accept(pid, Map.of(setting.property(), setting.read(text)));
        }
    }

    /** Returns once new work uses the value. A value that its component refuses is taken back. */
    public void change(Setting setting, String text) {
        String value = check(setting, text);
        String pid = pidOf(setting);
        Object previous = configurations.read(pid).get(setting.property());
        configurations.edit(pid, properties -> properties.put(setting.property(), value));
        if (setting.live() && !awaitInForce(setting, value)) {
            configurations.edit(pid, properties -> properties.compute(setting.property(), (name, refused) -> previous));
            throw new IllegalStateException(
                    setting.key() + " did not become " + value + ", and stays as it was; the log says why");
        }
    }

    /** Says what is wrong with the configuration of a scope: unknown keys, bad values, and strategies that are missing. */
    List<String> mistakesIn(String scope) {
        List<String> mistakes = new ArrayList<>();
        configurations
                .pidOf(scope)
                .ifPresent(pid -> configurations.read(pid).forEach((property, value) -> {
                    boolean namesStore =
                            pid.startsWith(StoreServices.FACTORY_PID) && property.equalsIgnoreCase(StoreServices.NAME);
                    if (!namesStore && !SettingValues.isContainerProperty(property)) {
                        mistakeIn(scope + "." + property, value)
                                .ifPresent(mistake -> mistakes.add(pid + ": " + mistake));
                    }
                }));
        return mistakes;
    }

    private Optional<String> mistakeIn(String key, Object value) {
        try {
            Setting setting = Setting.of(key);
            String text = SettingValues.text(key, value);
            // A plugin of Configuration Admin fills in $[env:NAME] and the like on the way to the component.
            if (text.isBlank() || text.contains("$[")) {
                return Optional.empty();
            }
            if (setting.isStrategy()) {
                check(setting, text);
            } else {
                setting.read(text);
            }
            return Optional.empty();
        } catch (IllegalArgumentException mistake) {
            return Optional.ofNullable(mistake.getMessage());
        }
    }

    private String pidOf(Setting setting) {
        return configurations
                .pidOf(setting.scope())
                .orElseThrow(() ->
                        new IllegalStateException("the store '" + services.storeName() + "' has no configuration"));
    }

    /** Returns the value that Configuration Admin holds, which need not be in force. */
    public Optional<String> configured(Setting setting) {
        return configurations
                .pidOf(setting.scope())
                .map(pid -> configurations.read(pid).get(setting.property()))
                .map(value -> SettingValues.text(setting.key(), value))
                .filter(text -> !text.isBlank());
    }

    /** Configuration Admin delivers on a thread of its own, and does not say when it has, so this polls. */
    private boolean awaitInForce(Setting setting, String value) {
        long deadline = System.nanoTime() + DELIVERY_TIMEOUT.toNanos();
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
