package dev.coppice.cluster.internal.database;

import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/**
 * Where a store is, and how long to wait for the database and for other runtimes.
 *
 * @param url empty if a data source is supplied in its place
 * @param chosenSchema empty unless a setting names the schema
 * @param timeout for a connection, for an answer, and for finding out what became of a commit
 * @param lease how long a silent runtime keeps its locks and its old versions
 * @param connections the most lock owners at a time; each store's pool is half as large
 */
public record ClusterSettings(
        String url,
        String user,
        String password,
        String chosenSchema,
        Duration timeout,
        Duration lease,
        int connections) {
    public static final String DEFAULT_SCHEMA = "coppice";

    /** The schema's name is written into statements, so this check is what keeps it a name. */
    public ClusterSettings {
        if (!chosenSchema.matches("[A-Za-z0-9_-]{0,63}")) {
            throw new IllegalArgumentException("cluster.schema cannot be '" + chosenSchema
                    + "': use up to 63 ASCII letters, digits, hyphens and underscores");
        }
    }

    /**
     * Reads settings by their keys without {@code cluster.}, in any letter case.
     *
     * @throws IllegalArgumentException if a value is invalid
     */
    public static ClusterSettings parse(Map<String, String> given) {
        Map<String, String> values = ignoringCase(given);
        return new ClusterSettings(
                values.getOrDefault("url", "").strip(),
                values.getOrDefault("user", ""),
                values.getOrDefault("password", ""),
                values.getOrDefault("schema", "").strip(),
                SettingValues.secondsToHours("cluster.timeout", values.getOrDefault("timeout", "10s")),
                SettingValues.secondsToHours("cluster.lease", values.getOrDefault("lease", "30s")),
                Math.max(2, SettingValues.count("cluster.connections", values.getOrDefault("connections", "16"))));
    }

    /**
     * Applies the {@code cluster.*} keys of one store's own configuration. A store with a URL of its own inherits neither
     * user nor password, which were meant for another server.
     *
     * @throws IllegalArgumentException if a value is invalid
     */
    public ClusterSettings overriddenBy(Map<String, String> storeSettings) {
        Map<String, String> own = ignoringCase(storeSettings);
        own.values().removeIf(String::isBlank);
        boolean hasOwnUrl = own.containsKey("cluster.url");
        return new ClusterSettings(
                own.getOrDefault("cluster.url", url).strip(),
                own.getOrDefault("cluster.user", hasOwnUrl ? "" : user),
                own.getOrDefault("cluster.password", hasOwnUrl ? "" : password),
                own.getOrDefault("cluster.schema", chosenSchema).strip(),
                timeout,
                lease,
                connections);
    }

    public String schema() {
        return chosenSchema.isEmpty() ? DEFAULT_SCHEMA : chosenSchema;
    }

    /** Says whether the user has named a schema only in the URL, where it does not choose the store. */
    public boolean namesSchemaOnlyInUrl() {
        return chosenSchema.isEmpty() && !url.isEmpty() && DriverUrl.hasCurrentSchema(this);
    }

    /** The URL without its parameters, which may hold passwords. */
    public String address() {
        return url.isEmpty() ? "the supplied data source" : url.split("\\?", 2)[0];
    }

    @Override
    public String toString() {
        return "the schema " + schema() + " at " + address();
    }

    private static Map<String, String> ignoringCase(Map<String, String> values) {
        Map<String, String> copy = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        copy.putAll(values);
        return copy;
    }
}
