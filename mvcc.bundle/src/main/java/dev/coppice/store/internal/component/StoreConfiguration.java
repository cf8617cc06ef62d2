package dev.coppice.store.internal.component;

import static dev.coppice.support.osgi.StoreServices.DEFAULT_NAME;

import dev.coppice.store.internal.StoreSettings;
import dev.coppice.support.ComponentSettings;
import dev.coppice.support.SettingValues;
import dev.coppice.support.osgi.StoreServices;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a store's configuration asks for.
 *
 * @param values the valid properties that are set
 * @param errors what is wrong with the properties that no default can stand in for. The store does not open with any.
 */
record StoreConfiguration(String name, Map<String, String> values, List<String> errors) {
    static final String DISK = "disk";

    /** The start of the properties that are meant for the storage. */
    private static final String FOR_STORAGE = "cluster.";

    /** With the default in the place of one of these, an application would get other data, or fewer guarantees. */
    private static final Set<String> ESSENTIAL = Set.of("name", "storage", "folder", "isolation", "readOnly");

    /** Reads a configuration. A property with a bad value keeps the one that it had in {@code previous}. */
    static StoreConfiguration read(ComponentSettings settings, Map<String, String> previous) {
        Map<String, String> values = new HashMap<>(previous);
        List<String> errors = new ArrayList<>();
        for (String property : settings.names()) {
            if (ESSENTIAL.contains(property) || property.startsWith(FOR_STORAGE)) {
                try {
                    accept(values, property, settings.get(property));
                } catch (IllegalArgumentException invalid) {
                    errors.add(String.valueOf(invalid.getMessage()));
                }
            } else {
                settings.apply(property, (key, text) -> accept(values, property, text));
            }
        }
        if (!settings.names().contains("name")) {
            return new StoreConfiguration(DEFAULT_NAME, values, errors);
        }
        String name = values.getOrDefault("name", StoreServices.nameInPid(settings.pid()))
                .strip();
        if (!name.matches("[A-Za-z0-9_-]+") || name.equals(DEFAULT_NAME)) {
            errors.add("a store cannot be named '" + name
                    + "': use ASCII letters, digits, hyphens and underscores, and not 'default'");
            name = settings.pid();
        }
        return new StoreConfiguration(name, values, errors);
    }

    Place place() {
        String defaultFolder = name.equals(DEFAULT_NAME) ? "coppice-data/store" : "coppice-data/stores/" + name;
        return new Place(
                values.getOrDefault("storage", DISK).strip(),
                Path.of(values.getOrDefault("folder", defaultFolder)).toAbsolutePath());
    }

    /** Says whether somebody chose the place, as opposed to leaving it to the defaults. */
    boolean choosesPlace() {
        return values.containsKey("storage") || values.containsKey("folder");
    }

    StoreSettings storeSettings() {
        return StoreSettings.parse(values);
    }

    Map<String, String> storageSettings() {
        Map<String, String> forStorage = new HashMap<>(values);
        forStorage.keySet().removeIf(property -> !property.startsWith(FOR_STORAGE));
        return forStorage;
    }

    /** Says whether the two agree on all that is read only when a store opens. */
    boolean opensLike(StoreConfiguration other) {
        return name.equals(other.name)
                && place().equals(other.place())
                && storageSettings().equals(other.storageSettings())
                && storeSettings().readOnly() == other.storeSettings().readOnly();
    }

    private static void accept(Map<String, String> values, String property, String text) {
        if (text.isEmpty()) {
            values.remove(property);
            return;
        }
        // Both throw if the value is bad. StoreSettings passes over the properties that are not its own.
        StoreSettings.parse(Map.of(property, text));
        values.put(property, property.equals("folder") ? SettingValues.path("store.folder", text) : text);
    }
}
