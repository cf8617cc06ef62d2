package dev.coppice.disk.internal.table;

import dev.coppice.prefetch.PrefetchService;
import org.jspecify.annotations.Nullable;

/**
 * How cursors read.
 *
 * @param backward whether they go from the last key to the first
 * @param prefetch reads ahead of long forward scans, if there is one
 * @param onDamage is told of each damaged part. If it returns, the cursor goes on after that part.
 */
public record Reading(boolean backward, @Nullable PrefetchService prefetch, DamageHandler onDamage) {
    /** Hears of damage, and throws it or notes it. */
    public interface DamageHandler {
        DamageHandler FAIL = damage -> {
            throw damage;
        };

        void accept(TableDamage damage) throws TableDamage;
    }

    public static Reading forward(@Nullable PrefetchService prefetch) {
        return new Reading(false, prefetch, DamageHandler.FAIL);
    }
}
