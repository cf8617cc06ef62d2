package dev.coppice.embed;

import dev.coppice.cluster.internal.Cluster;
import java.util.Map;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** The one class that needs {@code coppice-cluster}, which is an optional dependency. */
final class PostgresBackend {
    private PostgresBackend() {}

    /** Gives the mechanisms their shared locks, as the cluster's bundle does in a container. */
    static Backend create(Map<String, String> settings, @Nullable DataSource source, MechanismSet mechanisms) {
        Cluster cluster = new Cluster(settings, source, definitionLocks -> {
            mechanisms.registry().share(definitionLocks);
            return () -> mechanisms.registry().unshare(definitionLocks);
        });
        mechanisms.locks().strategies().offer(cluster.locks());
        return new Backend(cluster.provider(), Backend.NO_FOLDER, () -> {
            try (cluster) {
                mechanisms.locks().strategies().withdraw(cluster.locks());
            }
        });
    }
}
