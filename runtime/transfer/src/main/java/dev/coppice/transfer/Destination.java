package dev.coppice.transfer;

import dev.coppice.support.SettingValues;
import dev.coppice.transfer.internal.WritingRules;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/**
 * Where an export goes, and in what form. Immutable.
 *
 * <pre>{@code
 * Destination.stream(System.out).format("csv").columns(List.of("name", "addr.city"))
 * }</pre>
 */
public final class Destination {
    private final WritingRules rules;

    private Destination(WritingRules rules) {
        this.rules = rules;
    }

    /**
     * Returns a file, which is replaced only by a complete one. Its extension gives the format, and a further {@code
     * .gz} compresses it.
     */
    public static Destination file(Path file) {
        return new Destination(new WritingRules(Objects.requireNonNull(file), null, null, List.of()));
    }

    /**
     * Returns a stream, which is flushed and left open. The format is the one that the data was imported from, or else
     * JSON.
     */
    public static Destination stream(OutputStream stream) {
        return new Destination(new WritingRules(null, Objects.requireNonNull(stream), null, List.of()));
    }

    /**
     * Returns this destination with a format: {@code csv}, {@code tsv}, {@code json}, {@code jsonl}, which keeps every
     * path and type, or {@code records}, which is one line of plain JSON for each child.
     *
     * @throws IllegalArgumentException if there is no such format
     */
    public Destination format(String format) {
        String known = SettingValues.choice("--format", format, WritingRules.FORMATS);
        return new Destination(new WritingRules(rules.file(), rules.stream(), known, rules.columns()));
    }

    /**
     * Returns this destination with the columns of its table. {@code addr.city} is the attribute {@code city} of the
     * child {@code addr}, and {@code name} is the record's name unless it is an attribute.
     */
    public Destination columns(List<String> columns) {
        return new Destination(new WritingRules(rules.file(), rules.stream(), rules.format(), List.copyOf(columns)));
    }

    WritingRules rules() {
        return rules;
    }
}
