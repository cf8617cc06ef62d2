package dev.coppice.cluster.internal.locks;

import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.SharedMetaLocks;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A container has one metadata registry, and any number of stores on PostgreSQL. This takes each object's lock in the database
 * of the store that defines it, so that a server that is away affects only its own stores.
 *
 * <p>The query layer gives a store's definitions the kind {@code definition}, or {@code definition of NAME} for a named store.
 * Objects of other loaders are locked beside the default store, or if that is not on PostgreSQL, beside the first by name.
 */
public final class MetaLockRouter implements SharedMetaLocks {
    private static final String DEFAULT_STORE = "default";
    private static final String DEFINITION = "definition";
    private static final String DEFINITION_OF = "definition of ";

    private final ConcurrentNavigableMap<String, PostgresMetaLocks> byStore = new ConcurrentSkipListMap<>();

    /** Where each exclusive lock was taken, since a store that opens meanwhile may change the route. */
    private final Map<MetaName, PostgresMetaLocks> excludedIn = new ConcurrentHashMap<>();

    /** Volatile, so that the stores' threads see the registry that came last. */
    private volatile @Nullable Notices registry;

    /** Passes the notices of a store's locks on to whichever registry there is at the time. */
    public Notices notices() {
        return new Notices() {
            @Override
            public List<String> blocking(MetaName name) {
                Notices current = registry;
                return current == null ? List.of() : current.blocking(name);
            }

            @Override
            public void lost() {
                Optional.ofNullable(registry).ifPresent(Notices::lost);
            }
        };
    }

    public void add(String store, PostgresMetaLocks locks) {
        byStore.put(store, locks);
        // What was loaded before has no lock, or has it in another database.
        notices().lost();
    }

    public void remove(String store, PostgresMetaLocks locks) {
        byStore.remove(store, locks);
    }

    @Override
    public void open(Notices notices) {
        registry = notices;
    }

    @Override
    public void share(MetaName name, Duration timeout) {
        share(name, timeout, () -> false);
    }

    @Override
    public void share(MetaName name, Duration timeout, BooleanSupplier mustYield) {
        locksOf(name).ifPresent(locks -> locks.share(name, timeout, mustYield));
    }

    @Override
    public void exclude(MetaName name, Duration timeout) {
        exclude(name, timeout, () -> false);
    }

    @Override
    public void exclude(MetaName name, Duration timeout, BooleanSupplier mustYield) {
        locksOf(name).ifPresent(locks -> {
            locks.exclude(name, timeout, mustYield);
            excludedIn.put(name, locks);
        });
    }

    @Override
    public void readmit(MetaName name) {
        Optional.ofNullable(excludedIn.remove(name)).ifPresent(locks -> locks.readmit(name));
    }

    static String withoutStoreName(String kind) {
        return kind.startsWith(DEFINITION_OF) ? DEFINITION : kind;
    }

    private Optional<PostgresMetaLocks> locksOf(MetaName name) {
        String kind = name.kind();
        if (kind.startsWith(DEFINITION_OF)) {
            return Optional.ofNullable(byStore.get(kind.substring(DEFINITION_OF.length())));
        }
        Optional<PostgresMetaLocks> ofDefault = Optional.ofNullable(byStore.get(DEFAULT_STORE));
        return kind.equals(DEFINITION)
                ? ofDefault
                : ofDefault.or(() -> Optional.ofNullable(byStore.firstEntry()).map(Map.Entry::getValue));
    }
}
