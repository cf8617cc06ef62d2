package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.NotFoundException;
import dev.coppice.store.Tree;
import dev.coppice.support.AtomicFile;
import dev.coppice.support.IoErrors;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.TransferException;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** One export: of a subtree, or of some of a node's children. */
public final class Export {
    private static final int NODES_PER_REPORT = 1024;

    private final Tree tree;
    private final WritingRules rules;
    private final Observer observer;
    private long count;

    /** The node whose children are the records. */
    private final Node parent;

    /** The records that a query chose, or null if the whole subtree is written. */
    private final @Nullable Supplier<Stream<Node>> selection;

    private Export(
            Tree tree, Node parent, @Nullable Supplier<Stream<Node>> selection, WritingRules rules, Observer observer) {
        this.tree = tree;
        this.parent = parent;
        this.selection = selection;
        this.rules = rules;
        this.observer = observer;
    }

    public static long ofSubtree(Tree tree, Fqn source, WritingRules rules, Observer observer) {
        if (!tree.get(source).exists()) {
            throw new NotFoundException("there is no node " + source);
        }
        return new Export(tree, tree.get(source), null, rules, observer).run();
    }

    public static long ofRecords(
            Tree tree, Fqn parent, Supplier<Stream<Fqn>> paths, WritingRules rules, Observer observer) {
        return new Export(tree, tree.get(parent), () -> paths.get().map(tree::get), rules, observer).run();
    }

    private long run() {
        Path file = rules.file();
        String failed = file == null ? "cannot export: " : "cannot export to " + file + ": ";
        try {
            String format = chooseFormat();
            if (file == null) {
                OutputStream out = new BufferedOutputStream(Objects.requireNonNull(rules.stream()));
                write(format, out);
                out.flush();
            } else if (Format.isCompressed(file.toString())) {
                AtomicFile.replace(file, out -> writeCompressed(format, out));
            } else {
                AtomicFile.replace(file, out -> write(format, out));
            }
            return count;
        } catch (IOException failure) {
            throw new TransferException(failed + describe(failure), failure);
        } catch (UncheckedIOException failure) {
            throw new TransferException(failed + describe(Objects.requireNonNull(failure.getCause())), failure);
        }
    }

    private String chooseFormat() throws IOException {
        Path file = rules.file();
        if (rules.format() != null) {
            return rules.format();
        }
        if (file != null) {
            return Format.byExtension(file.toString())
                    .map(format -> format.name().toLowerCase(Locale.ROOT))
                    .orElseThrow(() ->
                            new IOException("its name must end in .csv, .tsv, .json or .jsonl, or give --format"));
        }
        if (!rules.columns().isEmpty()) {
            return "csv";
        }
        if (Shape.of(parent) instanceof Shape.Rows rows) {
            return rows.headings().isEmpty() ? WritingRules.RECORDS : "csv";
        }
        return "json";
    }

    private static String describe(IOException failure) {
        return failure instanceof CharacterCodingException
                ? "some text is not valid Unicode; .jsonl can hold it"
                : IoErrors.describe(failure);
    }

    private void writeCompressed(String format, OutputStream file) throws IOException {
        OutputStream staysOpen = new BufferedOutputStream(file) {
            @Override
            public void close() throws IOException {
                flush();
            }
        };
        try (OutputStream out = new GZIPOutputStream(staysOpen)) {
            write(format, out);
        }
    }

    private void write(String format, OutputStream stream) throws IOException {
        if (format.equals("csv") || format.equals("tsv")) {
            noteNodesOutsideTable();
            new CsvExport(this::records, Shape.of(parent), rules.columns(), selection != null, observer)
                    .write(stream, format.equals("tsv") ? '\t' : ',', this::counted);
            return;
        }
        if (!rules.columns().isEmpty()) {
            throw new IOException("--columns is for CSV and TSV");
        }
        try (JsonGenerator out = JsonValues.FACTORY.createGenerator(stream)) {
            out.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
            // After a failure, what a reader of the stream has got must not look complete.
            out.disable(JsonGenerator.Feature.AUTO_CLOSE_JSON_CONTENT);
            out.setRootValueSeparator(null);
            switch (format) {
                case "json" -> writeDocument(out.useDefaultPrettyPrinter());
                case "jsonl" -> writeTypedLines(out);
                default -> writePlainLines(out);
            }
        }
    }

    private void writeDocument(JsonGenerator out) throws IOException {
        JsonExport json = new JsonExport(tree, out, observer, this::counted);
        if (selection == null) {
            json.write(parent);
        } else if (namesComeFromFile()) {
            out.writeStartArray();
            forEachRecord(json::write);
            out.writeEndArray();
        } else {
            out.writeStartObject();
            forEachRecord(record -> {
                out.writeFieldName(record.name());
                json.write(record);
            });
            out.writeEndObject();
        }
        out.writeRaw('\n');
    }

    private void writePlainLines(JsonGenerator out) throws IOException {
        if (!namesComeFromFile()) {
            observer.notice("the names of the records are left out; --format jsonl keeps them");
        }
        JsonExport json = new JsonExport(tree, out, observer, this::counted);
        forEachRecord(record -> {
            json.write(record);
            out.writeRaw('\n');
        });
    }

    private void writeTypedLines(JsonGenerator out) throws IOException {
        RecordWriter subtree = top -> {
            for (Node node : tree.walk(top.path())) {
                Map<String, Object> attributes = node.attributes();
                if (!node.path().equals(parent.path()) || !attributes.isEmpty()) {
                    TypedLines.write(out, node.path().relativeTo(parent.path()), attributes);
                    counted();
                }
            }
        };
        if (selection == null) {
            subtree.write(parent);
        } else {
            forEachRecord(subtree);
        }
    }

    /** Says whether the records are named by a position or a key, so that their names tell nothing more. */
    private boolean namesComeFromFile() {
        Shape shape = Shape.of(parent);
        return shape.isKeyed() || shape.numbered() > 0;
    }

    private void noteNodesOutsideTable() {
        if (!rules.columns().isEmpty()) {
            return;
        }
        long leftOut;
        if (selection == null) {
            int depth = parent.path().depth() + 1;
            leftOut = tree.walk(parent.path()).stream()
                            .filter(node -> node.path().depth() > depth)
                            .count()
                    + (parent.attributes().isEmpty() ? 0 : 1);
        } else {
            try (Stream<Node> records = records()) {
                leftOut = records.mapToLong(record -> tree.walk(record.path()).count() - 1)
                        .sum();
            }
        }
        if (leftOut > 0) {
            observer.notice("a table holds only the children of " + parent.path() + "; other nodes left out: " + leftOut
                    + " (.jsonl keeps all)");
        }
    }

    private Stream<Node> records() {
        return selection == null ? parent.children().stream() : selection.get();
    }

    private interface RecordWriter {
        void write(Node record) throws IOException;
    }

    private void forEachRecord(RecordWriter writer) throws IOException {
        try (Stream<Node> records = records()) {
            for (Iterator<Node> each = records.iterator(); each.hasNext(); ) {
                writer.write(each.next());
            }
        }
    }

    private void counted() {
        if (++count % NODES_PER_REPORT == 0) {
            observer.progress("writing", count, Double.NaN);
        }
    }
}
