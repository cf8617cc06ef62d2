package dev.coppice.disk.internal;

import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.StorageContext;
import org.jspecify.annotations.Nullable;

/**
 * What the disk storage takes from the store's mechanisms.
 *
 * @param retirement is the storage's own, and is closed with it
 * @param prefetch reads ahead, if there is one
 */
record Services(Retirement retirement, @Nullable PrefetchService prefetch) {
    static Services of(StorageContext context) {
        String domain = context.name().equals("default") ? "disk" : "disk:" + context.name();
        return new Services(Retirement.through(context.cycles().newDomain(domain)), context.prefetch());
    }

    /** For a caller that has no mechanisms to offer. */
    static Services none() {
        return new Services(Retirement.byLocking(), null);
    }
}
