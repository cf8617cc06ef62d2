package dev.coppice.transfer;

import dev.coppice.transfer.internal.ReadingRules;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * How to read a file. The options have the names and values that {@code store:import} gives them, which are also what
 * errors suggest: {@code key}, {@code at}, {@code text}, {@code type}, {@code columns}, {@code on-duplicate},
 * {@code append}, {@code replace}, {@code format}, {@code encoding}, {@code delimiter}, {@code decimal} and
 * {@code skip-lines}. A flag has the value {@code true}. Immutable.
 *
 * <pre>{@code
 * ImportOptions.DEFAULTS.with("key", "code").with("text", "true")
 * }</pre>
 */
public final class ImportOptions {
    /** No option set. */
    public static final ImportOptions DEFAULTS = new ImportOptions(Map.of());

    private final Map<String, String> values;

    private ImportOptions(Map<String, String> values) {
        this.values = Map.copyOf(values);
    }

    /**
     * Returns these options with one more set. Each {@code type} adds to the earlier ones; any other option replaces
     * its earlier value.
     *
     * @throws IllegalArgumentException if there is no such option, or it cannot have that value
     */
    public ImportOptions with(String option, String value) {
        Map<String, String> next = new LinkedHashMap<>(values);
        next.merge(option, value, (earlier, later) -> option.equals("type") ? earlier + "\n" + later : later);
        ReadingRules.parse(next);
        return new ImportOptions(next);
    }

    /** Returns the options that are set, unmodifiable. */
    public Map<String, String> asMap() {
        return values;
    }
}
