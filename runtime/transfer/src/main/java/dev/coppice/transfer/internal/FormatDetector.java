package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.json.JsonValues;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.Optional;

/** Tells the format of a file from its name, or else from its content. */
final class FormatDetector {
    private static final int SAMPLE_CHARS = 4096;

    /** A header such as {@code [id],[name]} stops being JSON within this many tokens. */
    private static final int TOKENS_THAT_SHOW_JSON = 2;

    private FormatDetector() {}

    static Format detect(TextFile file, Observer observer) throws IOException {
        Optional<Format> named = Format.byExtension(file.name());
        if (named.isPresent() && named.get().isTable()) {
            return named.get();
        }
        String start = startOf(file).stripLeading();
        if (named.isPresent()) {
            // A file of lines that starts with a bracket may be one array under the wrong name.
            return named.get() == Format.JSONL && start.startsWith("[") ? jsonOrLines(file) : named.get();
        }
        if ((start.startsWith("{") || start.startsWith("[")) && startsAsJson(start)) {
            return jsonOrLines(file);
        }
        if (start.indexOf('\0') >= 0 || start.startsWith("<")) {
            throw file.error(
                    "it looks like neither CSV nor JSON; if it is, say so with --format csv, tsv, json or jsonl");
        }
        if (!start.isEmpty() && start.chars().noneMatch(letter -> ",;\t|".indexOf(letter) >= 0)) {
            observer.notice("found no delimiter, and took the file for a table; see --format and --delimiter");
        }
        return Format.CSV;
    }

    private static String startOf(TextFile file) throws IOException {
        char[] sample = new char[SAMPLE_CHARS];
        try (BufferedReader in = file.open()) {
            return new String(sample, 0, Math.max(0, in.read(sample)));
        }
    }

    private static boolean startsAsJson(String start) throws IOException {
        try (JsonParser in = JsonValues.FACTORY.createParser(start)) {
            for (int i = 0; i < TOKENS_THAT_SHOW_JSON; i++) {
                in.nextToken();
            }
            return true;
        } catch (JsonProcessingException malformed) {
            return start.startsWith("{");
        }
    }

    /** A file is JSON Lines if it has a second value, or is an export. */
    private static Format jsonOrLines(TextFile file) throws IOException {
        try (JsonParser in = JsonValues.FACTORY.createParser(file.open())) {
            in.nextToken();
            in.skipChildren();
            return in.nextToken() != null || TypedLines.isExport(file) ? Format.JSONL : Format.JSON;
        } catch (JsonProcessingException reportedByTheReading) {
            return Format.JSON;
        }
    }
}
