package dev.coppice.transfer.internal;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where and how an export writes.
 *
 * @param file the file to replace, or null to write to the stream
 * @param format one of {@link #FORMATS}, or null to go by the file's name or by the data
 * @param columns the columns of a table, or none for all
 */
public record WritingRules(
        @Nullable Path file,
        @Nullable OutputStream stream,
        @Nullable String format,
        List<String> columns) {
    /** JSON Lines that hold each record as plain JSON, for other programs. */
    static final String RECORDS = "records";

    public static final List<String> FORMATS = List.of("csv", "tsv", "json", "jsonl", RECORDS);
}
