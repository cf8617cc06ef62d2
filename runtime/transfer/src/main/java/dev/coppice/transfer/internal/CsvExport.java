package dev.coppice.transfer.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.coppice.store.Node;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.cells.Formulas;
import dev.coppice.transfer.internal.json.Bounds;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.json.NestedValues;
import dev.coppice.transfer.internal.shape.Positions;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes records as rows. A first pass finds the columns, and whether the names of the records need one. */
final class CsvExport {
    private static final String NAME = "name";

    /** A spreadsheet may split at a semicolon or tab whatever the delimiter, and so find a formula inside a cell. */
    private static final QuoteStrategy OTHER_DELIMITERS = new QuoteStrategy() {
        @Override
        public boolean quoteValue(int line, int field, String value) {
            return value.chars().anyMatch(letter -> ",;\t|".indexOf(letter) >= 0);
        }
    };

    private final Supplier<Stream<Node>> records;
    private final List<Shape.Heading> imported;
    private final List<String> chosen;
    private final boolean positionsMayHaveGaps;
    private final Observer observer;

    /** The columns that some record has a value in. */
    private final Set<String> found = new LinkedHashSet<>();

    /** The attributes that have equalled the name of every record so far. Null until there is a record. */
    private @Nullable Set<String> keyColumns;

    private boolean namedByPosition = true;

    /**
     * Prepares to write.
     *
     * @param shape that of the records' parent
     * @param chosen the columns to write, or none for all
     * @param selected whether a query chose the records
     */
    CsvExport(Supplier<Stream<Node>> records, Shape shape, List<String> chosen, boolean selected, Observer observer) {
        this.records = records;
        this.imported = shape instanceof Shape.Rows rows ? rows.headings() : List.of();
        this.chosen = chosen;
        this.positionsMayHaveGaps = selected && shape.numbered() > 0;
        this.observer = observer;
    }

    void write(OutputStream stream, char delimiter, Runnable afterRow) throws IOException {
        try (Stream<Node> all = records.get()) {
            survey(all.iterator());
        }
        List<String> columns = new ArrayList<>(chosen.isEmpty() ? allColumns() : chosen);
        String nameColumn = nameColumn(columns);
        if (nameColumn != null && chosen.isEmpty()) {
            columns.add(0, nameColumn);
        }
        chosen.stream()
                .filter(column -> keyColumns != null && !found.contains(column) && !column.equals(nameColumn))
                .forEach(column -> observer.notice("no row has a value in column '" + column + "'"));
        CsvWriter out = CsvWriter.builder()
                .fieldSeparator(delimiter)
                .quoteStrategy(OTHER_DELIMITERS)
                .build(new OutputStreamWriter(stream, UTF_8.newEncoder()));
        out.writeRecord(headerOf(columns));
        try (Stream<Node> all = records.get()) {
            all.forEach(record -> {
                Map<String, Object> values = valuesOf(record);
                out.writeRecord(columns.stream()
                        .map(column -> cellOf(column.equals(nameColumn) ? record.name() : values.get(column)))
                        .toList());
                afterRow.run();
            });
        }
        out.flush();
    }

    private void survey(Iterator<Node> all) throws IOException {
        for (long position = 1; all.hasNext(); position++) {
            Node record = all.next();
            Map<String, Object> values = valuesOf(record);
            found.addAll(values.keySet());
            checkWidth(found.size());
            if (keyColumns == null) {
                keyColumns = new LinkedHashSet<>(values.keySet());
            }
            keyColumns.removeIf(column -> !cellOf(values.get(column)).equals(Formulas.guard(record.name())));
            long number = Positions.of(record.name());
            // A row with no cell would be taken for a blank line.
            namedByPosition &=
                    !values.isEmpty() && (positionsMayHaveGaps ? number != Positions.NONE : number == position);
        }
    }

    /** The imported columns in their order, without those that were removed from every row, and then the others. */
    private Set<String> allColumns() throws IOException {
        Set<String> columns = new LinkedHashSet<>();
        for (Shape.Heading heading : imported) {
            if (heading.empty() || found.contains(heading.name()) || positionsMayHaveGaps || keyColumns == null) {
                columns.add(heading.name());
            }
        }
        columns.addAll(found);
        checkWidth(columns.size() + (namesNeedColumn() ? 1 : 0));
        return columns;
    }

    private @Nullable String nameColumn(List<String> columns) {
        if (!chosen.isEmpty()) {
            return found.contains(NAME) ? null : NAME;
        }
        if (!namesNeedColumn()) {
            return null;
        }
        String name = NAME;
        while (columns.contains(name)) {
            name = "_" + name;
        }
        return name;
    }

    private boolean namesNeedColumn() {
        return keyColumns == null ? imported.isEmpty() : !namedByPosition && keyColumns.isEmpty();
    }

    private List<String> headerOf(List<String> columns) {
        List<String> header = new ArrayList<>();
        columns.forEach(column -> header.add(Formulas.guard(column)));
        if (columns.size() > 1
                && imported.stream()
                        .anyMatch(heading -> heading.unnamed() && heading.name().equals(columns.get(0)))) {
            header.set(0, "");
        }
        return header;
    }

    private Map<String, Object> valuesOf(Node record) {
        return chosen.isEmpty() ? record.attributes() : NestedValues.of(record, chosen);
    }

    private static void checkWidth(int columns) throws IOException {
        if (columns > Bounds.MAX_COLUMNS) {
            throw new IOException("a table may have " + Bounds.MAX_COLUMNS + " columns; use .jsonl");
        }
    }

    private static String cellOf(@Nullable Object value) {
        if (value instanceof Double number && Double.isFinite(number)) {
            // Not every reader of CSV takes an exponent.
            return JsonValues.toText(new BigDecimal(new BigDecimal(number.toString()).toPlainString()));
        }
        if (value instanceof Long || value instanceof BigDecimal) {
            return JsonValues.toText(value);
        }
        return value == null ? "" : Formulas.guard(JsonValues.toText(value));
    }
}
