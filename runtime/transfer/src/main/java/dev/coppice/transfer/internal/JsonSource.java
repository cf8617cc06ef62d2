package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongFunction;

/**
 * Finds the records of a JSON or JSON Lines file: the elements of an array, or the lines. Any other document is one
 * record, which is the target itself.
 */
final class JsonSource implements Source {
    private static final int NAMES_TO_SUGGEST = 10;

    private final TextFile file;
    private final Format format;
    private final ReadingRules rules;
    private final Observer observer;
    private final ArrayWidths widths = new ArrayWidths();
    private final JsonFields fields;

    private Shape shape = new Shape.Plain();

    JsonSource(TextFile file, Format format, ReadingRules rules, Observer observer) {
        this.file = file;
        this.format = format;
        this.rules = rules;
        this.observer = observer;
        this.fields = new JsonFields(rules);
    }

    /** Something to do with a parser. */
    interface Parsing {
        void run(JsonParser in) throws IOException;
    }

    /** Parses a file, and gives the line and column of whatever is malformed. */
    static void parse(TextFile file, Parsing parsing) throws IOException {
        try (JsonParser in = JsonValues.FACTORY.createParser(file.open())) {
            try {
                parsing.run(in);
            } catch (JsonProcessingException malformed) {
                JsonLocation place = malformed.getLocation() == null ? in.currentLocation() : malformed.getLocation();
                throw file.error(place.getLineNr(), place.getColumnNr(), JsonValues.reasonOf(malformed));
            }
        }
    }

    @Override
    public void read(Sink sink, LongFunction<String> naming) throws IOException {
        parse(file, in -> new Reading(in, sink, naming).readFile());
    }

    @Override
    public Shape conclude() {
        fields.settle().forEach(observer::notice);
        return shape;
    }

    /** One pass over the file. */
    private final class Reading {
        private final JsonParser in;
        private final Sink sink;
        private final LongFunction<String> naming;
        private final JsonTree tree;

        /** The nodes of a record whose key may come last, so that they have no path yet. */
        private final List<ImportedNode> unnamed = new ArrayList<>();

        /** How many names of a node's path lead to its record. */
        private int recordDepth;

        Reading(JsonParser in, Sink sink, LongFunction<String> naming) {
            this.in = in;
            this.sink = sink;
            this.naming = naming;
            this.tree = new JsonTree(in, rules.text(), widths, rules.key() == null ? this::passOn : unnamed::add);
        }

        void readFile() throws IOException {
            if (format == Format.JSONL) {
                long count = 0;
                while (in.nextToken() != null) {
                    readRecord(++count);
                }
                shape = new Shape.Rows(rules.key() == null ? count : 0, rules.key() != null, List.of());
                return;
            }
            if (in.nextToken() == null) {
                throw file.error("it is empty");
            }
            String at = Objects.requireNonNullElse(rules.at(), "");
            for (JsonPointer rest = JsonPointer.compile(at); !rest.matches(); rest = rest.tail()) {
                descend(rest);
            }
            if (in.currentToken() == JsonToken.START_ARRAY) {
                readArray();
            } else {
                readSingleValue();
            }
            // What lies after the chosen part must be well formed too.
            while (!in.getParsingContext().inRoot()) {
                in.nextToken();
            }
            if (in.nextToken() != null) {
                throw new JsonParseException(in, "there is more after the document; for JSON Lines use --format jsonl");
            }
        }

        private void readArray() throws IOException {
            BitSet nulls = new BitSet();
            long count = 0;
            while (in.nextToken() != JsonToken.END_ARRAY) {
                count++;
                if (in.currentToken() == JsonToken.VALUE_NULL && rules.key() == null) {
                    JsonTree.markNull(in, nulls, count);
                } else {
                    readRecord(count);
                }
            }
            shape = rules.key() == null
                    ? new Shape.Array(count, nulls)
                    : new Shape.KeyedArray(fields.keyField(), Set.of());
        }

        private void readSingleValue() throws IOException {
            if (rules.key() != null) {
                throw askForArray();
            }
            sink.record(null, JsonTree.lineOf(in));
            readValue(Fqn.ROOT);
        }

        private void readRecord(long position) throws IOException {
            JsonLocation start = in.currentTokenLocation();
            recordDepth = 1;
            tree.startRecord(rules.key() != null);
            if (rules.key() == null) {
                sink.record(null, start.getLineNr());
                readValue(Fqn.of(naming.apply(position)));
                return;
            }
            if (in.currentToken() != JsonToken.START_OBJECT) {
                throw new JsonParseException(in, "with --key, a record must be an object", start);
            }
            tree.readNode(Fqn.ROOT);
            String key = fields.keyOf(unnamed)
                    .orElseThrow(() -> file.error(
                            start.getLineNr(),
                            start.getColumnNr(),
                            "the record has no text or number '" + rules.key() + "' for --key; its fields are "
                                    + JsonFields.namesIn(unnamed)));
            sink.record(key, start.getLineNr());
            // The record goes first, so that a trigger on its parent sees it created with its attributes.
            passOn(unnamed.remove(unnamed.size() - 1).below(Fqn.of(key)));
            unnamed.forEach(node -> passOn(node.below(Fqn.of(key))));
            unnamed.clear();
        }

        private void readValue(Fqn path) throws IOException {
            if (in.currentToken() == JsonToken.VALUE_NULL) {
                passOn(new ImportedNode(path, Map.of(), new Shape.Bare(), false, JsonTree.lineOf(in)));
            } else {
                tree.readNode(path);
            }
        }

        private void passOn(ImportedNode node) {
            sink.node(fields.withDeclaredTypes(node, recordDepth));
        }

        private RuntimeException askForArray() throws IOException {
            if (in.currentToken() == JsonToken.START_OBJECT) {
                JsonPointer here = in.getParsingContext().pathAsPointer();
                for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
                    if (in.nextToken() == JsonToken.START_ARRAY) {
                        return file.error("--key needs an array of records; try --at " + here.appendProperty(name));
                    }
                    in.skipChildren();
                }
            }
            return file.error("--key needs an array of records, and this is one value; leave it out, or use --at");
        }

        private void descend(JsonPointer step) throws IOException {
            List<String> names = new ArrayList<>();
            if (in.currentToken() == JsonToken.START_OBJECT) {
                for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
                    in.nextToken();
                    if (name.equals(step.getMatchingProperty())) {
                        return;
                    }
                    in.skipChildren();
                    if (names.size() < NAMES_TO_SUGGEST) {
                        names.add(name);
                    }
                }
            } else if (in.currentToken() == JsonToken.START_ARRAY) {
                for (int index = 0; in.nextToken() != JsonToken.END_ARRAY; index++) {
                    if (index == step.getMatchingIndex()) {
                        return;
                    }
                    in.skipChildren();
                }
            }
            throw file.error("there is nothing --at " + rules.at()
                    + (names.isEmpty() ? "" : "; in place of '" + step.getMatchingProperty() + "' it has " + names));
        }
    }
}
