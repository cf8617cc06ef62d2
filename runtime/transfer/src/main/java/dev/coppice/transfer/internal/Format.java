package dev.coppice.transfer.internal;

import java.util.Locale;
import java.util.Optional;

/** The kinds of file. */
public enum Format {
    CSV,
    TSV,
    JSON,
    JSONL;

    private static final String GZIP = ".gz";

    /** Goes by the extension before any {@code .gz}. */
    static Optional<Format> byExtension(String fileName) {
        String name = fileName.toLowerCase(Locale.ROOT);
        String plain = isCompressed(name) ? name.substring(0, name.length() - GZIP.length()) : name;
        return switch (plain.substring(plain.lastIndexOf('.') + 1)) {
            case "csv" -> Optional.of(CSV);
            case "tsv", "tab" -> Optional.of(TSV);
            case "json", "geojson" -> Optional.of(JSON);
            case "jsonl", "ndjson" -> Optional.of(JSONL);
            default -> Optional.empty();
        };
    }

    static boolean isCompressed(String fileName) {
        return fileName.toLowerCase(Locale.ROOT).endsWith(GZIP);
    }

    boolean isTable() {
        return this == CSV || this == TSV;
    }
}
