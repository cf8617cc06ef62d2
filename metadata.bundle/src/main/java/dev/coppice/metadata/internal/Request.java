package dev.coppice.metadata.internal;

import dev.coppice.metadata.LockHolder;
import dev.coppice.support.Deadline;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Who asks for a lock, and when it stops waiting.
 *
 * @param yieldCondition see {@link LockHolder#yieldWhen}
 */
record Request(
        User user,
        boolean isLookup,
        Deadline deadline,
        @Nullable BooleanSupplier yieldCondition) {
    boolean mustYield() {
        return yieldCondition != null && yieldCondition.getAsBoolean();
    }
}
