package dev.coppice.transfer;

import dev.coppice.transfer.internal.ReadingRules;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * How to read a file. The options have the names and values that {@code store:import} gives them, which are also what
 * errors suggest: {@code key}, {@code at}, {@code text}, {@code columns}, {@code on-duplicate}, {@code format},
 * {@code encoding}, {@code delimiter}, {@code decimal} and {@code skip-lines}. Immutable.
 *
 * <pre>{@code
 * ImportOptions.DEFAULTS.with("key", "code").with("text", "true")
 * }</pre>
 */
public final class ImportOptions {
    public static final ImportOptions DEFAULTS = new ImportOptions(Map.of());

    private final Map<String, String> values;

    private ImportOptions(Map<String, String> values) {
        this.values = Map.copyOf(values);
    }

    /**
     * Returns these options with one more set.
     *
     * @throws IllegalArgumentException if there is no such option, or it cannot have that value
     */
    public ImportOptions with(String option, String value) {
        Map<String, String> next = new LinkedHashMap<>(values);
        next.put(option, value);
        ReadingRules.parse(next);
        return new ImportOptions(next);
    }

    /** The options that are set, unmodifiable. */
    public Map<String, String> asMap() {
        return values;
    }
}
