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
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** One export. */
public final class Export {
    private final Tree tree;
    private final Fqn source;
    private final Observer observer;
    private long count;

    private Export(Tree tree, Fqn source, Observer observer) {
        this.tree = tree;
        this.source = source;
        this.observer = observer;
    }

    public static long write(Tree tree, Fqn source, Path file, Observer observer) {
        String failed = "cannot export to " + file + ": ";
        Format format = Format.byExtension(file)
                .orElseThrow(() -> new TransferException(failed + "its name must end in .csv, .tsv, .json or .jsonl"));
        if (!tree.get(source).exists()) {
            throw new NotFoundException("there is no node " + source);
        }
        Export export = new Export(tree, source, observer);
        try {
            AtomicFile.replace(file, out -> export.write(format, out));
            return export.count;
        } catch (IOException failure) {
            throw new TransferException(failed + describe(failure), failure);
        } catch (UncheckedIOException failure) {
            throw new TransferException(failed + describe(Objects.requireNonNull(failure.getCause())), failure);
        }
    }

    private static String describe(IOException failure) {
        return failure instanceof CharacterCodingException
                ? "some text is not valid Unicode; .jsonl can hold it"
                : IoErrors.describe(failure);
    }

    private void write(Format format, OutputStream stream) throws IOException {
        if (format.isTable()) {
            new CsvExport(tree, source, observer).write(stream, format == Format.TSV ? '\t' : ',', this::counted);
            return;
        }
        try (JsonGenerator out = JsonValues.FACTORY.createGenerator(stream)) {
            out.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
            if (format == Format.JSON) {
                writeDocument(out.useDefaultPrettyPrinter());
            } else {
                writeLines(out.setRootValueSeparator(null));
            }
        }
    }

    private void writeLines(JsonGenerator out) throws IOException {
        for (Node node : tree.walk(source)) {
            Map<String, Object> attributes = node.attributes();
            if (!node.path().equals(source) || !attributes.isEmpty()) {
                TypedLines.write(out, node.path().relativeTo(source), attributes);
                counted();
            }
        }
    }

    private void writeDocument(JsonGenerator out) throws IOException {
        Deque<Set<String>> openAttributes = new ArrayDeque<>();
        for (Node node : tree.walk(source)) {
            while (openAttributes.size() > node.path().depth() - source.depth()) {
                openAttributes.pop();
                out.writeEndObject();
            }
            if (!openAttributes.isEmpty()) {
                if (openAttributes.element().contains(node.name())) {
                    throw new IOException(node.path().parent() + " has an attribute and a child named '" + node.name()
                            + "', which one JSON object cannot hold; .jsonl can");
                }
                out.writeFieldName(node.name());
            }
            out.writeStartObject();
            Map<String, Object> attributes = node.attributes();
            for (Map.Entry<String, Object> attribute : attributes.entrySet()) {
                out.writeFieldName(attribute.getKey());
                JsonValues.write(out, attribute.getValue());
            }
            openAttributes.push(attributes.keySet());
            counted();
        }
        for (int open = openAttributes.size(); open > 0; open--) {
            out.writeEndObject();
        }
        out.writeRaw('\n');
    }

    private void counted() {
        if (++count % 1024 == 0) {
            observer.progress("writing", count, Double.NaN);
        }
    }
}
