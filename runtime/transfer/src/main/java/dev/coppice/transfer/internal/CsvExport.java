package dev.coppice.transfer.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Tree;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.json.JsonValues;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Writes the children of a node as rows. A first pass finds the columns, and whether the names need one. */
final class CsvExport {
    /** What a spreadsheet can open, and what the importer reads. */
    private static final int MAX_COLUMNS = 16_384;

    /** A spreadsheet may split at a semicolon or tab whatever the delimiter, and so find a formula inside a cell. */
    private static final QuoteStrategy OTHER_DELIMITERS = new QuoteStrategy() {
        @Override
        public boolean quoteValue(int line, int field, String value) {
            return value.chars().anyMatch(letter -> ",;\t|".indexOf(letter) >= 0);
        }
    };

    private final Tree tree;
    private final Fqn source;
    private final Observer observer;
    private final Set<String> columns = new LinkedHashSet<>();

    /** The attributes that have equalled the name of every child so far. */
    private @Nullable Set<String> keyColumns;

    private boolean namedByPosition = true;

    CsvExport(Tree tree, Fqn source, Observer observer) {
        this.tree = tree;
        this.source = source;
        this.observer = observer;
    }

    void write(OutputStream stream, char delimiter, Runnable afterRow) throws IOException {
        survey();
        String nameColumn = nameColumn();
        CsvWriter out = CsvWriter.builder()
                .fieldSeparator(delimiter)
                .quoteStrategy(OTHER_DELIMITERS)
                .build(new OutputStreamWriter(stream, UTF_8.newEncoder()));
        List<String> row = new ArrayList<>();
        if (nameColumn != null) {
            row.add(nameColumn);
        }
        columns.forEach(column -> row.add(Formulas.guard(column)));
        out.writeRecord(row);
        for (Node child : tree.children(source)) {
            row.clear();
            if (nameColumn != null) {
                row.add(Formulas.guard(child.name()));
            }
            Map<String, Object> attributes = child.attributes();
            columns.forEach(column -> row.add(cellOf(attributes.get(column))));
            out.writeRecord(row);
            afterRow.run();
        }
        out.flush();
    }

    private void survey() throws IOException {
        long position = 0;
        long leftOut = 0;
        for (Node node : tree.walk(source)) {
            Map<String, Object> attributes = node.attributes();
            if (node.path().depth() != source.depth() + 1) {
                leftOut += node.path().equals(source) && attributes.isEmpty() ? 0 : 1;
                continue;
            }
            columns.addAll(attributes.keySet());
            if (columns.size() >= MAX_COLUMNS) {
                throw new IOException("the table would have " + MAX_COLUMNS + " columns or more; use .jsonl");
            }
            if (keyColumns == null) {
                keyColumns = new LinkedHashSet<>(attributes.keySet());
            }
            keyColumns.removeIf(column -> !cellOf(attributes.get(column)).equals(Formulas.guard(node.name())));
            position++;
            // A row with no cell would be taken for a blank line.
            namedByPosition &=
                    !attributes.isEmpty() && node.name().replaceFirst("^0+", "").equals(Long.toString(position));
        }
        if (leftOut > 0) {
            observer.notice("a table holds only the children of " + source + "; other nodes left out: " + leftOut
                    + " (.jsonl keeps all)");
        }
    }

    private @Nullable String nameColumn() {
        if (keyColumns != null && (namedByPosition || !keyColumns.isEmpty())) {
            return null;
        }
        String name = "name";
        while (columns.contains(name)) {
            name = "_" + name;
        }
        return name;
    }

    private static String cellOf(@Nullable Object value) {
        if (value instanceof Double number && Double.isFinite(number)) {
            // Without an exponent, which an import would keep as text.
            return JsonValues.toText(new BigDecimal(new BigDecimal(number.toString()).toPlainString()));
        }
        if (value instanceof Long || value instanceof BigDecimal) {
            return JsonValues.toText(value);
        }
        return value == null ? "" : Formulas.guard(JsonValues.toText(value));
    }
}
