package dev.coppice.cluster.internal;

import dev.coppice.support.SettingValues;
import java.time.Duration;
import java.util.Map;

/**
 * How to reach the database, and how long to trust it and the other runtimes.
 *
 * @param timeout for a connection, for an answer, and for finding out what became of a commit
 * @param lease how long a silent runtime keeps its locks and its old versions
 * @param connections the size of each of two pools: one for reads and commits, and one for lock owners
 */
public record ClusterSettings(
        String url, String user, String password, Duration timeout, Duration lease, int connections) {
    /** Reads settings by their keys without {@code cluster.}. A bad one is an {@link IllegalArgumentException}. */
    public static ClusterSettings parse(Map<String, String> values) {
        return new ClusterSettings(
                values.getOrDefault("url", "").strip(),
                values.getOrDefault("user", ""),
                values.getOrDefault("password", ""),
                atLeastASecond("cluster.timeout", values.getOrDefault("timeout", "10s")),
                atLeastASecond("cluster.lease", values.getOrDefault("lease", "30s")),
                Math.max(2, SettingValues.count("cluster.connections", values.getOrDefault("connections", "16"))));
    }

    /** The URL without its parameters, which may hold passwords. */
    String place() {
        return url.isEmpty() ? "the supplied data source" : url.split("\\?", 2)[0];
    }

    @Override
    public String toString() {
        return place();
    }

    private static Duration atLeastASecond(String key, String text) {
        Duration duration = SettingValues.duration(key, text);
        if (duration.toSeconds() < 1 || duration.toDays() > 0) {
            throw new IllegalArgumentException(key + " cannot be '" + text + "': use from 1s to 23h");
        }
        return duration;
    }
}
