package dev.coppice.benchmarks.report;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What one round of one variant gave.
 *
 * @param score the figure that variants are compared by
 * @param details other figures, by name
 */
public record Sample(double score, Map<String, Double> details) {
    /** The detail that says what one operation allocates. */
    public static final String BYTES_ALLOCATED = "bytesAllocated";

    public Sample(double score) {
        this(score, Map.of());
    }

    /** Reads what {@link #toLine} wrote. */
    public static Sample parse(String line) {
        String[] fields = line.split("\t", -1);
        Map<String, Double> details = new TreeMap<>();
        for (int i = 1; i < fields.length; i += 2) {
            details.put(fields[i], Double.valueOf(fields[i + 1]));
        }
        return new Sample(Double.parseDouble(fields[0]), details);
    }

    public String toLine() {
        return score
                + details.entrySet().stream()
                        .map(detail -> "\t" + detail.getKey() + "\t" + detail.getValue())
                        .collect(Collectors.joining());
    }
}
