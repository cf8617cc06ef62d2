package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.script.Values;
import java.util.List;

/**
 * The place of a row in an {@link Ordering}.
 *
 * @param values one for each key, and null where the row lacks it
 */
public record Position(List<?> values, String name) {
    private static final int OVERHEAD_BYTES = 100;

    long weight() {
        return OVERHEAD_BYTES + Values.weigh(values) + Values.weigh(name);
    }
}
