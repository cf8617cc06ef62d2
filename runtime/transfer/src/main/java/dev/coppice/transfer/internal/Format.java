package dev.coppice.transfer.internal;

import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;

/** The kinds of file. */
enum Format {
    CSV,
    TSV,
    JSON,
    JSONL;

    static Optional<Format> byExtension(Path file) {
        String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
        return switch (name.substring(name.lastIndexOf('.') + 1)) {
            case "csv" -> Optional.of(CSV);
            case "tsv", "tab" -> Optional.of(TSV);
            case "json" -> Optional.of(JSON);
            case "jsonl", "ndjson" -> Optional.of(JSONL);
            default -> Optional.empty();
        };
    }

    boolean isTable() {
        return this == CSV || this == TSV;
    }
}
