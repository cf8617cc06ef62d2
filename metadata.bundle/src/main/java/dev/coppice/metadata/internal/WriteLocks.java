package dev.coppice.metadata.internal;

import dev.coppice.metadata.MetaName;
import dev.coppice.support.Deadline;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The names that changes have locked, in this process or another. Part of the {@link CacheState}. */
final class WriteLocks {
    /** Another process repeats its notice well within this time, for as long as it wants the object. */
    private static final Duration NOTICE_LIFETIME = Duration.ofMillis(500);

    private final Map<MetaName, Change> owners = new HashMap<>();
    private final Map<MetaName, Deadline> wantedElsewhere = new HashMap<>();

    @Nullable
    Change ownerOf(MetaName name) {
        return owners.get(name);
    }

    Stream<Change> owners() {
        return owners.values().stream().distinct();
    }

    void grant(MetaName name, Change change) {
        owners.put(name, change);
    }

    void release(Set<MetaName> names) {
        owners.keySet().removeAll(names);
    }

    boolean isWantedElsewhere(MetaName name) {
        return wantedElsewhere.containsKey(name);
    }

    void addNotice(MetaName name) {
        wantedElsewhere.put(name, Deadline.after(NOTICE_LIFETIME));
    }

    void removeNotice(MetaName name) {
        wantedElsewhere.remove(name);
    }

    /** Says whether there were any. */
    boolean removeExpiredNotices() {
        return wantedElsewhere.values().removeIf(Deadline::hasPassed);
    }

    Availability availabilityOf(CachedObject object) {
        Availability availability = Availability.OPEN;
        for (MetaName name : object.closureNames()) {
            Change owner = owners.get(name);
            if (owner != null && owner.isPrepared()) {
                return Availability.CLOSED;
            }
            if (owner != null || isWantedElsewhere(name)) {
                availability = Availability.CHANGING;
            }
        }
        return availability;
    }
}
