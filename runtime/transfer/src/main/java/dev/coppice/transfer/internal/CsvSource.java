package dev.coppice.transfer.internal;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.cells.Column;
import dev.coppice.transfer.internal.cells.ColumnTypes;
import dev.coppice.transfer.internal.cells.Formulas;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the rows of a CSV or TSV file as records. */
final class CsvSource implements Source {
    private static final int NO_KEY = -1;
    private static final Pattern PARSER_LINE = Pattern.compile("(?:started in|starting at) line ([0-9]+)");

    private static final Pattern TOTAL = Pattern.compile("(?i)\\s*((grand )?totals?|sum):?\\s*");

    private final TextFile file;
    private final ReadingRules rules;
    private final Observer observer;
    private final CsvLayout layout;
    private final ColumnTypes types;
    private final List<Column> columns = new ArrayList<>();

    /** Whether the first header is empty, as pandas and R write it above the names of rows. */
    private boolean firstUnnamed;

    private int keyColumn = NO_KEY;
    private boolean concluded;
    private long count;

    CsvSource(TextFile file, Format format, ReadingRules rules, Observer observer) throws IOException {
        this.file = file;
        this.rules = rules;
        this.observer = observer;
        this.layout = CsvLayout.detect(file, format, rules);
        this.types = new ColumnTypes(rules.types(), rules.text(), rules.decimal());
        if (layout.hasTitle()) {
            observer.notice("took line " + (layout.skipLines() + 1)
                    + " for the header, and what is above it for a title; --skip-lines N says otherwise");
        }
        List<String> given = rules.columns();
        if (given != null) {
            nameColumns(given);
        }
    }

    @Override
    public void read(Sink sink, LongFunction<String> naming) throws IOException {
        long position = 0;
        CsvRecord last = null;
        boolean atHeader = rules.columns() == null;
        try (BufferedReader in = CsvLayout.open(file, layout.skipLines());
                CsvReader<CsvRecord> rows = layout.parser(in)) {
            for (CsvRecord row : rows) {
                if (CsvLayout.isBlank(row)) {
                    continue;
                }
                if (!atHeader) {
                    readRow(row, naming.apply(++position), sink);
                    last = row;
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
        if (!concluded
                && last != null
                && count > 1
                && TOTAL.matcher(last.getField(0)).matches()) {
            observer.notice("line " + (last.getStartingLineNumber() + layout.skipLines())
                    + " looks like a total, and is imported as a record like the others");
        }
    }

    @Override
    public Shape conclude() {
        concluded = true;
        List<Shape.Heading> headings = new ArrayList<>();
        for (Column column : columns) {
            boolean unnamed = firstUnnamed && column.equals(columns.get(0));
            if (!column.name().isEmpty() && !(unnamed && column.isEmpty())) {
                headings.add(new Shape.Heading(column.name(), unnamed, column.isEmpty()));
                if (unnamed) {
                    observer.notice("the first column has no header, and is named '" + column.name() + "'");
                }
            }
        }
        types.settle(layout.delimiter(), keyColumn == NO_KEY ? null : columns.get(keyColumn))
                .forEach(observer::notice);
        return new Shape.Rows(keyColumn == NO_KEY ? count : 0, keyColumn != NO_KEY, headings);
    }

    private void nameColumns(List<String> header) {
        List<String> names = new ArrayList<>();
        header.forEach(cell -> names.add(Formulas.unguard(cell.strip())));
        firstUnnamed = names.get(0).isEmpty();
        if (firstUnnamed) {
            String name = "index";
            while (names.contains(name)) {
                name = "_" + name;
            }
            names.set(0, name);
        }
        Set<String> seen = new HashSet<>();
        for (String name : names) {
            if (!name.isEmpty() && !seen.add(name)) {
                throw file.error("two columns are named '" + name + "'; rename one, or use --skip-lines 1 --columns");
            }
            if (name.equals(rules.key()) || (keyColumn == NO_KEY && rules.resemblesKey(name))) {
                keyColumn = columns.size();
            }
            columns.add(types.add(name));
        }
        if (rules.key() != null && keyColumn == NO_KEY) {
            throw file.error("there is no column '" + rules.key() + "' for --key; the columns are "
                    + String.join(", ", names.subList(0, Math.min(names.size(), 30))));
        }
        types.requireDeclaredAmong(names);
    }

    private void readRow(CsvRecord row, String positionalName, Sink sink) throws IOException {
        long line = row.getStartingLineNumber() + layout.skipLines();
        Map<String, Object> attributes = new LinkedHashMap<>();
        for (int i = 0; i < Math.max(row.getFieldCount(), columns.size()); i++) {
            boolean named = i < columns.size() && !columns.get(i).name().isEmpty();
            if (i < row.getFieldCount() ? !named && !row.getField(i).isBlank() : named) {
                throw file.error(line, i + 1, describeMisfit(row, i));
            }
            Object value = named ? valueOf(row.getField(i), i, line) : null;
            if (value != null) {
                attributes.put(columns.get(i).name(), value);
            }
        }
        String key = keyColumn == NO_KEY ? null : Formulas.unguard(row.getField(keyColumn));
        if (key != null && key.isEmpty()) {
            throw file.error(line, keyColumn + 1, "the key '" + rules.key() + "' is empty");
        }
        sink.record(key, line);
        sink.node(ImportedNode.plain(Fqn.of(key == null ? positionalName : key), attributes, line));
    }

    private @Nullable Object valueOf(String cell, int index, long line) {
        Column column = columns.get(index);
        if (cell.isEmpty() || (index == 0 && firstUnnamed && cell.isBlank())) {
            return null;
        }
        if (!concluded) {
            column.observe(cell, line);
            return cell;
        }
        return column.isText() ? Formulas.unguard(cell) : column.convert(cell);
    }

    private String describeMisfit(CsvRecord row, int cell) {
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
                CsvLayout.isTooWide(malformed)
                        ? CsvLayout.TOO_WIDE
                        : problem + "; a quote inside a quoted cell is written twice");
    }
}
