package dev.coppice.shell.internal.control;

import static dev.coppice.support.osgi.StoreServices.FACTORY_PID;

import dev.coppice.support.IoErrors;
import dev.coppice.support.SettingValues;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.support.osgi.StoreServices;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Dictionary;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.osgi.framework.Constants;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;

/** Reads and writes Configuration Admin. The maps of properties ignore the letter case of keys. */
public final class Configurations {
    /** The location that lets any bundle receive a configuration. */
    private static final String ANY_BUNDLE = "?";

    private final Services services;

    public Configurations(Services services) {
        this.services = services;
    }

    /** The PID that holds the settings of a scope. For a named store that is its own, if it still has one. */
    Optional<String> pidOf(String scope) {
        if (!scope.equals("store") || services.storeName().equals(StoreServices.DEFAULT_NAME)) {
            return Optional.of(Setting.PID_PREFIX + scope);
        }
        return list(ConfigurationAdmin.SERVICE_FACTORYPID, FACTORY_PID).stream()
                .filter(each -> storeNameOf(each.getPid(), propertiesOf(each)).equals(services.storeName()))
                .map(Configuration::getPid)
                .findFirst();
    }

    /** The name of the store that a factory configuration opens, or empty text if it gives no single name. */
    public static String storeNameOf(String pid, Map<String, ?> properties) {
        Object name = properties.get(StoreServices.NAME);
        try {
            String given = name == null
                    ? ""
                    : SettingValues.text(StoreServices.NAME, name).strip();
            return given.isEmpty() ? StoreServices.nameInPid(pid) : given;
        } catch (IllegalArgumentException severalNames) {
            return "";
        }
    }

    /** Returns no properties if there is no such configuration, or no Configuration Admin. */
    Map<String, Object> read(String pid) {
        return list(Constants.SERVICE_PID, pid).stream()
                .findFirst()
                .map(Configurations::propertiesOf)
                .orElse(Map.of());
    }

    /** Changes the properties of a configuration, and creates it if need be. {@code FACTORY~NAME} is a factory's. */
    public void edit(String pid, Consumer<Map<String, Object>> change) {
        try {
            ConfigurationAdmin admin = services.require(ConfigurationAdmin.class);
            String[] parts = pid.split("~", 2);
            Configuration configuration = parts.length == 2
                    ? admin.getFactoryConfiguration(parts[0], parts[1], ANY_BUNDLE)
                    : admin.getConfiguration(pid, ANY_BUNDLE);
            Map<String, Object> properties = propertiesOf(configuration);
            change.accept(properties);
            configuration.update(Dictionaries.of(properties));
        } catch (IOException failure) {
            throw new UncheckedIOException("cannot save " + pid + ": " + IoErrors.describe(failure), failure);
        }
    }

    public void delete(String pid) throws IOException {
        for (Configuration configuration : list(Constants.SERVICE_PID, pid)) {
            configuration.delete();
        }
    }

    private List<Configuration> list(String property, String value) {
        try {
            Optional<ConfigurationAdmin> admin = services.find(ConfigurationAdmin.class);
            Configuration[] found =
                    admin.isEmpty() ? null : admin.get().listConfigurations(StoreServices.filter(property, value));
            return found == null ? List.of() : List.of(found);
        } catch (IOException | InvalidSyntaxException failure) {
            throw new IllegalStateException("cannot read " + value + ": " + failure.getMessage(), failure);
        }
    }

    private static Map<String, Object> propertiesOf(Configuration configuration) {
        Dictionary<String, Object> properties = configuration.getProperties();
        return Dictionaries.toMap(properties == null ? Dictionaries.of(Map.of()) : properties);
    }
}
