package dev.coppice.transfer.internal;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.Observer;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the rows of a CSV or TSV file as records. */
final class CsvSource implements Source {
    private static final int NO_KEY = -1;
    private static final Pattern PARSER_LINE = Pattern.compile("(?:started in|starting at) line ([0-9]+)");

    private final TextFile file;
    private final ReadingRules rules;
    private final Observer observer;
    private final CsvLayout layout;

    private List<Column> columns = List.of();
    private int keyColumn = NO_KEY;
    private boolean concluded;
    private long count;

    CsvSource(TextFile file, Format format, ReadingRules rules, Observer observer) throws IOException {
        this.file = file;
        this.rules = rules;
        this.observer = observer;
        this.layout = CsvLayout.detect(file, format, rules);
        if (layout.hasTitle()) {
            observer.notice("took line " + (layout.skipLines() + 1)
                    + " for the header, and what is above it for a title; --skip-lines N says otherwise");
        }
        if (rules.columns != null) {
            nameColumns(rules.columns);
        }
    }

    @Override
    public void read(Sink sink) throws IOException {
        long position = 0;
        boolean atHeader = rules.columns == null;
        try (BufferedReader in = CsvLayout.open(file, layout.skipLines());
                CsvReader<CsvRecord> rows = CsvLayout.parser(in, layout.delimiter())) {
            for (CsvRecord row : rows) {
                if (CsvLayout.isBlank(row)) {
                    continue;
                }
                if (!atHeader) {
                    readRow(row, ++position, sink);
                } else if (!concluded) {
                    nameColumns(row.getFields());
                }
                atHeader = false;
            }
        } catch (CsvParseException malformed) {
            throw explain(malformed);
        }
        if (atHeader) {
            throw file.error("it is empty");
        }
        count = position;
    }

    /** Settles whether a comma or a point marks decimals, which takes one answer for the whole file. */
    @Override
    public void conclude() {
        concluded = true;
        List<Column> commas = columns.stream().filter(c -> c.uses(',')).toList();
        List<Column> points = columns.stream().filter(c -> c.uses('.')).toList();
        if (rules.decimalComma != null) {
            (rules.decimalComma ? points : commas).forEach(Column::keepAsText);
        } else if (!commas.isEmpty()) {
            String example = commas.get(0).example();
            if (layout.delimiter() == ',' || !points.stream().allMatch(Column::markMayGroup)) {
                commas.forEach(Column::keepAsText);
                observer.notice("kept " + example + " as text; --decimal comma reads it as a number");
            } else if (commas.stream().allMatch(Column::markMayGroup) || !points.isEmpty()) {
                throw askForDecimalMark(
                        points.isEmpty() ? example : points.get(0).example());
            }
        } else if (layout.delimiter() == ';'
                && !points.isEmpty()
                && points.stream().allMatch(Column::markMayGroup)) {
            // Semicolons come from the places where a point groups thousands.
            throw askForDecimalMark(points.get(0).example());
        }
        for (int i = 0; i < columns.size(); i++) {
            Column column = columns.get(i);
            if (i != keyColumn) {
                column.strayCell()
                        .ifPresent(cell -> observer.notice("kept column '" + column.name + "' as text, since " + cell
                                + " is not an ordinary number"));
            }
        }
    }

    private RuntimeException askForDecimalMark(String example) {
        return file.error(
                example
                        + " may have decimals or thousands; name the decimal mark with --decimal comma or --decimal point, or use --text");
    }

    private void nameColumns(List<String> names) {
        columns = new ArrayList<>();
        Set<String> seen = new HashSet<>();
        for (String raw : names) {
            String name = Formulas.unguard(raw.strip());
            if (!name.isEmpty() && !seen.add(name)) {
                throw file.error("two columns are named '" + name + "'; rename one, or use --skip-lines 1 --columns");
            }
            if (name.equals(rules.key) || (keyColumn == NO_KEY && rules.resemblesKey(name))) {
                keyColumn = columns.size();
            }
            columns.add(new Column(name, rules.text));
        }
        if (rules.key != null && keyColumn == NO_KEY) {
            throw file.error("there is no column '" + rules.key + "' for --key; the columns are "
                    + String.join(", ", names.subList(0, Math.min(names.size(), 30))));
        }
    }

    private void readRow(CsvRecord row, long position, Sink sink) throws IOException {
        long line = row.getStartingLineNumber() + layout.skipLines();
        Map<String, Object> attributes = new LinkedHashMap<>();
        for (int i = 0; i < Math.max(row.getFieldCount(), columns.size()); i++) {
            boolean named = i < columns.size() && !columns.get(i).name.isEmpty();
            if (i < row.getFieldCount() ? !named && !row.getField(i).isBlank() : named) {
                throw file.error(line, i + 1, misfit(row, i));
            }
            if (named && !row.getField(i).isEmpty()) {
                Column column = columns.get(i);
                if (!concluded) {
                    column.observe(row.getField(i), line);
                }
                attributes.put(column.name, concluded ? column.convert(row.getField(i)) : row.getField(i));
            }
        }
        String key = keyColumn == NO_KEY ? null : Formulas.unguard(row.getField(keyColumn));
        if (key != null && key.isEmpty()) {
            throw file.error(line, keyColumn + 1, "the key '" + rules.key + "' is empty");
        }
        sink.record(key, line);
        sink.node(Fqn.of(key == null ? Source.positionalName(position, count) : key), attributes, line);
    }

    private String misfit(CsvRecord row, int cell) {
        if (cell < Math.min(row.getFieldCount(), columns.size())) {
            return "the cell's column has no name; name it in the header, or use --skip-lines 1 --columns";
        }
        return "the row has " + row.getFieldCount() + (row.getFieldCount() == 1 ? " cell" : " cells") + " for "
                + columns.size() + " columns; mend it, or see --delimiter and --skip-lines";
    }

    /** The parser counts lines from where it started, and keeps the reason in the cause. */
    private RuntimeException explain(CsvParseException malformed) {
        Throwable reason = malformed.getCause() == null ? malformed : malformed.getCause();
        if (!(reason instanceof CsvParseException)) {
            return reason instanceof RuntimeException other ? other : malformed;
        }
        Matcher line = PARSER_LINE.matcher(reason.getMessage() + " " + malformed.getMessage());
        String problem = String.valueOf(reason.getMessage()).replaceFirst("(?s)( *\\(.*line [0-9]+|\\R).*", "");
        return file.error(
                (line.find() ? Long.parseLong(line.group(1)) : 1) + layout.skipLines(),
                0,
                problem + "; a quote inside a quoted cell is written twice");
    }
}
