package dev.coppice.shell.internal.control;

import dev.coppice.support.SettingValues;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A setting. The key {@code lock.strategy} is the property {@code strategy} of the PID {@code dev.coppice.lock}.
 * The keys {@code store.*} are also the properties of each named store's configuration.
 *
 * @param live false if it is read only when its component starts
 * @param reader returns the usual spelling of a value, or throws {@link IllegalArgumentException}
 */
public record Setting(String key, boolean live, UnaryOperator<String> reader) {
    public static final String PID_PREFIX = "dev.coppice.";

    public static final List<Setting> ALL = List.of(
            strategy("lock"),
            duration("lock.timeout"),
            strategy("cycle"),
            count("cycle.limit"),
            duration("cycle.timeout"),
            strategy("prefetch"),
            strategy("metadata"),
            duration("metadata.timeout"),
            duration("query.timeout"),
            text("store.storage"),
            new Setting("store.folder", false, value -> SettingValues.path("store.folder", value.strip())),
            choice("store.isolation", "READ_COMMITTED", "REPEATABLE_READ", "SERIALIZABLE", "READ_UNCOMMITTED"),
            choice("store.writeSkew", "reject", "accept"),
            choice("store.durability", "sync", "write"),
            choice("store.compression", "lz4", "none"),
            choice("store.readOnly", "false", "true").readAtStart(),
            sizeOrAuto("store.cache.heap"),
            new Setting(
                    "store.cache.offHeap",
                    true,
                    value -> SettingValues.formatSize(SettingValues.size("store.cache.offHeap", value, 512L << 30))),
            sizeOrAuto("store.historyLimit"),
            sizeOrAuto("store.transactionLimit"),
            text("store.cluster.url"),
            text("store.cluster.schema"),
            text("store.cluster.user"),
            text("store.cluster.password"),
            text("cluster.url"),
            text("cluster.user"),
            text("cluster.password"),
            text("cluster.schema"),
            clusterDuration("cluster.timeout"),
            clusterDuration("cluster.lease"),
            count("cluster.connections").readAtStart());

    /** Finds a setting by its key, in any letter case. Throws {@link IllegalArgumentException} if there is none. */
    public static Setting of(String key) {
        return ALL.stream()
                .filter(setting -> setting.key.equalsIgnoreCase(key))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(SettingValues.describeUnknown(
                        key, ALL.stream().map(Setting::key).toList())));
    }

    public String scope() {
        return key.substring(0, key.indexOf('.'));
    }

    public String pid() {
        return PID_PREFIX + scope();
    }

    public String property() {
        return key.substring(key.indexOf('.') + 1);
    }

    public boolean isStrategy() {
        return property().equals("strategy");
    }

    public String read(String value) {
        return reader.apply(value);
    }

    /** Says whether it tells how to reach PostgreSQL. No running service reports those. */
    boolean isForCluster() {
        return key.contains("cluster.");
    }

    String withoutSecrets(String value) {
        if (key.endsWith("cluster.url")) {
            return value.replaceAll("(?i)(password=)[^&]*", "$1****").replaceAll("//[^?]*@", "//****@");
        }
        return key.endsWith("cluster.password") ? "****" : value;
    }

    private Setting readAtStart() {
        return new Setting(key, false, reader);
    }

    private static Setting count(String key) {
        return new Setting(key, true, value -> Integer.toString(SettingValues.count(key, value)));
    }

    private static Setting strategy(String scope) {
        return new Setting(scope + ".strategy", true, String::strip);
    }

    private static Setting text(String key) {
        return new Setting(key, false, String::strip);
    }

    private static Setting choice(String key, String... choices) {
        return new Setting(key, true, value -> SettingValues.choice(key, value, List.of(choices)));
    }

    private static Setting duration(String key) {
        return new Setting(key, true, value -> SettingValues.formatDuration(SettingValues.duration(key, value)));
    }

    private static Setting clusterDuration(String key) {
        return new Setting(key, false, value -> SettingValues.formatDuration(SettingValues.secondsToHours(key, value)));
    }

    private static Setting sizeOrAuto(String key) {
        return new Setting(
                key,
                true,
                value -> value.strip().equalsIgnoreCase("auto")
                        ? "auto"
                        : SettingValues.formatSize(SettingValues.size(key, value)));
    }
}
