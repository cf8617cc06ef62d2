package dev.coppice.transfer.internal;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.FieldModifier;
import dev.coppice.transfer.internal.json.Bounds;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a table starts and what separates its cells, worked out from the start of the file.
 *
 * @param skipLines the lines above the table, a title among them
 * @param hasTitle whether a title was guessed
 * @param spacing what spaces around the delimiter mean
 */
record CsvLayout(char delimiter, int skipLines, boolean hasTitle, Spacing spacing) {
    static final String TOO_WIDE = "a table may have " + Bounds.MAX_COLUMNS + " columns; write it as JSON Lines";

    private static final int SAMPLE_CHARS = 256 << 10;
    private static final int SAMPLE_ROWS = 50;
    private static final int MAX_TITLE_ROWS = 5;
    private static final Pattern SEPARATOR_LINE = Pattern.compile("\"?sep=([^\"\r\n])\"?[,;\t]*\\R");

    enum Spacing {
        /** They are part of the cells, as RFC 4180 has it. */
        SIGNIFICANT,
        /** They may stand outside the quotes of a cell. */
        AROUND_QUOTES,
        /** The header has one after every delimiter, so the cells have them for looks too. */
        PADDING
    }

    /** How the sample looks with one delimiter. It is regular if its rows are all as wide as the first. */
    private record Reading(CsvLayout layout, int width, boolean regular) {}

    static CsvLayout detect(TextFile file, Format format, ReadingRules rules) throws IOException {
        int skip = rules.skipLines() == null ? 0 : rules.skipLines();
        StringBuilder sample = new StringBuilder();
        try (BufferedReader in = open(file, skip)) {
            for (int next = in.read(); next >= 0 && sample.length() < SAMPLE_CHARS; next = in.read()) {
                sample.append((char) next);
            }
        }
        List<Character> candidates = format == Format.TSV ? List.of('\t') : List.of(',', ';', '\t', '|');
        Matcher declared = SEPARATOR_LINE.matcher(sample);
        if (declared.lookingAt()) {
            candidates = List.of(declared.group(1).charAt(0));
            sample.delete(0, declared.end());
            skip++;
        }
        List<Reading> readings = new ArrayList<>();
        for (char delimiter : rules.delimiter() == null ? candidates : List.of(rules.delimiter())) {
            readings.add(readWithBestSpacing(sample.toString(), delimiter, skip, rules));
        }
        return choose(readings, file);
    }

    static BufferedReader open(TextFile file, int skipLines) throws IOException {
        BufferedReader in = file.open();
        try {
            int skipped = 0;
            while (skipped < skipLines && skipLine(in)) {
                skipped++;
            }
            return in;
        } catch (IOException failure) {
            in.close();
            throw failure;
        }
    }

    CsvReader<CsvRecord> parser(Reader in) {
        CsvRecordHandler handler = CsvRecordHandler.of(limits -> {
            limits.maxFields(Bounds.MAX_COLUMNS)
                    .maxFieldSize(Bounds.recordChars())
                    .maxRecordSize(2 * Bounds.recordChars());
            if (spacing == Spacing.PADDING) {
                limits.fieldModifier(new FieldModifier() {
                    @Override
                    public String modify(long line, int index, boolean quoted, String cell) {
                        return quoted ? cell : cell.strip();
                    }
                });
            }
        });
        return CsvReader.builder()
                .fieldSeparator(delimiter)
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                .allowUnclosedQuote(false)
                .maxBufferSize(Bounds.recordChars())
                .trimWhitespacesAroundQuotes(spacing != Spacing.SIGNIFICANT)
                .build(handler, in);
    }

    static boolean isTooWide(CsvParseException failure) {
        return (failure.getMessage() + " " + failure.getCause()).contains("limit of " + Bounds.MAX_COLUMNS + " fields");
    }

    static boolean isBlank(CsvRecord row) {
        return row.getFields().stream().allMatch(String::isBlank);
    }

    /** Skips a line of any length, and says whether there is more. */
    private static boolean skipLine(BufferedReader in) throws IOException {
        int next = in.read();
        while (next >= 0 && next != '\n' && next != '\r') {
            next = in.read();
        }
        in.mark(1);
        if (next == '\r' && in.read() != '\n') {
            in.reset();
        }
        return next >= 0;
    }

    private static CsvLayout choose(List<Reading> readings, TextFile file) {
        List<Reading> plausible = readings.stream()
                .filter(reading -> reading.regular && reading.width > 1)
                .toList();
        if (plausible.stream().anyMatch(reading -> !reading.layout.hasTitle)) {
            plausible = plausible.stream()
                    .filter(reading -> !reading.layout.hasTitle)
                    .toList();
        }
        if (plausible.size() > 1) {
            throw file.error("its cells could be separated by " + describe(plausible.get(0).layout.delimiter)
                    + " or by " + describe(plausible.get(1).layout.delimiter) + "; say which with --delimiter");
        }
        // With no regular reading, the widest first row leads to the most helpful error.
        return plausible.stream()
                .findFirst()
                .or(() -> readings.stream().max(Comparator.comparingInt(Reading::width)))
                .orElseThrow()
                .layout;
    }

    private static Reading readWithBestSpacing(String sample, char delimiter, int skip, ReadingRules rules)
            throws IOException {
        Reading strict = read(sample, new CsvLayout(delimiter, skip, false, Spacing.SIGNIFICANT), rules);
        String separator = Pattern.quote(String.valueOf(delimiter));
        String header = sample.lines()
                .skip(strict.layout.skipLines - skip)
                .filter(line -> !line.isBlank())
                .findFirst()
                .orElse("");
        String unquoted = header.replaceAll("\"[^\"]*\"", "quoted");
        boolean padded = delimiter != ' '
                && rules.columns() == null
                && unquoted.contains(delimiter + " ")
                && !Pattern.compile(separator + "[^ ]").matcher(unquoted).find();
        boolean spacedQuotes = Pattern.compile(separator + " +\"|\" +(" + separator + "|$)", Pattern.MULTILINE)
                .matcher(sample)
                .find();
        if (!padded && (!spacedQuotes || delimiter == ' ')) {
            return strict;
        }
        Reading lenient = read(
                sample, new CsvLayout(delimiter, skip, false, padded ? Spacing.PADDING : Spacing.AROUND_QUOTES), rules);
        return lenient.regular ? lenient : strict;
    }

    private static Reading read(String sample, CsvLayout tried, ReadingRules rules) throws IOException {
        List<CsvRecord> rows = new ArrayList<>();
        boolean wellFormed = true;
        try (CsvReader<CsvRecord> parser = tried.parser(new StringReader(sample))) {
            parser.stream().filter(row -> !isBlank(row)).limit(SAMPLE_ROWS).forEachOrdered(rows::add);
        } catch (CsvParseException malformed) {
            if (isTooWide(malformed) && rows.isEmpty()) {
                // Unless another delimiter fits, this one is chosen as the widest, and the reading names the limit.
                return new Reading(tried, Bounds.MAX_COLUMNS + 1, false);
            }
            wellFormed = sample.length() > SAMPLE_CHARS - 16;
        }
        if (sample.length() > SAMPLE_CHARS - 16 && rows.size() > 1) {
            // The sample may end in the middle of this row.
            rows.remove(rows.size() - 1);
        }
        if (rows.isEmpty()) {
            return new Reading(tried, 0, false);
        }
        int first = rules.skipLines() == null && rules.columns() == null ? findHeader(rows) : 0;
        int width = rows.get(first).getFieldCount();
        boolean regular = wellFormed
                && (rules.columns() == null || rules.columns().size() == width)
                && rows.stream().skip(first).allMatch(row -> row.getFieldCount() == width);
        int above = first == 0 ? 0 : (int) rows.get(first).getStartingLineNumber() - 1;
        return new Reading(
                new CsvLayout(tried.delimiter, tried.skipLines + above, first > 0, tried.spacing),
                regular || first == 0 ? width : 1,
                regular);
    }

    /** A title is a few rows of one cell each, above a row of several names and at least one record. */
    private static int findHeader(List<CsvRecord> rows) {
        for (int i = 0; i <= MAX_TITLE_ROWS && i + 1 < rows.size(); i++) {
            List<String> filled =
                    rows.get(i).getFields().stream().filter(c -> !c.isBlank()).toList();
            if (filled.size() > 1) {
                return filled.stream().anyMatch(cell -> cell.strip().matches("-?[0-9][0-9.,]*")) ? 0 : i;
            }
        }
        return 0;
    }

    private static String describe(char delimiter) {
        return switch (delimiter) {
            case ',' -> "comma";
            case ';' -> "semicolon";
            case '\t' -> "tab";
            default -> "pipe";
        };
    }
}
