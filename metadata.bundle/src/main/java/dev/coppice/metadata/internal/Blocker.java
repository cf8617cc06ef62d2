package dev.coppice.metadata.internal;

import org.jspecify.annotations.Nullable;

/**
 * Something that a request has to wait for.
 *
 * @param user null for a blocker that never waits in this registry, and so cannot be part of a deadlock in it
 * @param isChange whether it is a write lock, which goes when its transaction ends
 */
record Blocker(@Nullable User user, String description, boolean isChange) {
    static Blocker independent(String description) {
        return new Blocker(null, description, false);
    }

    static Blocker reader(Holder holder) {
        return new Blocker(holder.user(), holder.toString(), false);
    }

    static Blocker writer(Change change, String description) {
        return new Blocker(change.user(), description, true);
    }
}
