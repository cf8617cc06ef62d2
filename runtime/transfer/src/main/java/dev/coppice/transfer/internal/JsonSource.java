package dev.coppice.transfer.internal;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.coppice.store.Fqn;
import dev.coppice.transfer.internal.json.JsonValues;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Finds the records of a JSON or JSON Lines file. A document that is one object is one record: the target itself. */
final class JsonSource implements Source {
    private static final int NAMES_TO_SUGGEST = 10;

    private record Pending(Fqn path, Map<String, Object> attributes, long line) {}

    private final TextFile file;
    private final Format format;
    private final ReadingRules rules;
    private final JsonTree tree;
    private long count;

    JsonSource(TextFile file, Format format, ReadingRules rules) {
        this.file = file;
        this.format = format;
        this.rules = rules;
        this.tree = new JsonTree(rules.text);
    }

    @Override
    public void read(Sink sink) throws IOException {
        try (JsonParser in = JsonValues.FACTORY.createParser(file.open())) {
            try {
                if (format == Format.JSONL) {
                    readLines(in, sink);
                } else {
                    readDocument(in, sink);
                }
            } catch (JsonProcessingException malformed) {
                JsonLocation place = malformed.getLocation() == null ? in.currentLocation() : malformed.getLocation();
                throw file.error(place.getLineNr(), place.getColumnNr(), JsonValues.reasonOf(malformed));
            }
        }
    }

    private void readLines(JsonParser in, Sink sink) throws IOException {
        boolean typed = isExport();
        if (typed && (rules.key != null || rules.text)) {
            throw file.error("it is an export, which has its own names and types; leave out --key and --text");
        }
        long position = 0;
        while (in.nextToken() != null) {
            JsonTree.requireObject(in);
            if (typed) {
                TypedLines.read(in, JsonTree.lineOf(in), sink);
            } else {
                readRecord(in, ++position, sink);
            }
        }
        count = position;
    }

    private boolean isExport() throws IOException {
        try (JsonParser in = JsonValues.FACTORY.createParser(file.open())) {
            return in.nextToken() == JsonToken.START_OBJECT && TypedLines.PATH.equals(in.nextFieldName());
        }
    }

    private void readDocument(JsonParser in, Sink sink) throws IOException {
        if (in.nextToken() == null) {
            throw file.error("it is empty");
        }
        for (JsonPointer rest = JsonPointer.compile(rules.at == null ? "" : rules.at);
                !rest.matches();
                rest = rest.tail()) {
            descend(in, rest);
        }
        if (in.currentToken() == JsonToken.START_ARRAY) {
            long position = 0;
            while (in.nextToken() != JsonToken.END_ARRAY) {
                JsonTree.requireObject(in);
                readRecord(in, ++position, sink);
            }
            count = position;
        } else {
            readSingleObject(in, sink);
        }
        // What lies after the chosen part must be whole too.
        while (!in.getParsingContext().inRoot()) {
            in.nextToken();
        }
        if (in.nextToken() != null) {
            throw new JsonParseException(in, "there is more after the document; for JSON Lines use --format jsonl");
        }
    }

    private void readSingleObject(JsonParser in, Sink sink) throws IOException {
        JsonTree.requireObject(in);
        long line = JsonTree.lineOf(in);
        if (rules.key != null) {
            JsonPointer example = in.getParsingContext().pathAsPointer();
            for (String name = in.nextFieldName(); name != null; name = in.nextFieldName()) {
                if (in.nextToken() == JsonToken.START_ARRAY) {
                    throw file.error("--key needs an array of records; try --at " + example.appendProperty(name));
                }
                in.skipChildren();
            }
            throw file.error("--key needs an array of records, and this is one object; leave it out, or use --at");
        }
        sink.record(null, line);
        sink.node(Fqn.ROOT, tree.readMembers(in, Fqn.ROOT, sink::node), line);
    }

    private void descend(JsonParser in, JsonPointer step) throws IOException {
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
        throw file.error("there is nothing --at " + rules.at
                + (names.isEmpty() ? "" : "; in place of '" + step.getMatchingProperty() + "' it has " + names));
    }

    private void readRecord(JsonParser in, long position, Sink sink) throws IOException {
        JsonLocation start = in.currentTokenLocation();
        long line = start.getLineNr();
        if (rules.key == null) {
            Fqn path = Fqn.of(Source.positionalName(position, count));
            sink.record(null, line);
            sink.node(path, tree.readMembers(in, path, sink::node), line);
            return;
        }
        // The key may come last, so the record's descendants wait for their path.
        List<Pending> descendants = new ArrayList<>();
        Map<String, Object> attributes =
                tree.readMembers(in, Fqn.ROOT, (path, values, at) -> descendants.add(new Pending(path, values, at)));
        Object key = attributes.containsKey(rules.key)
                ? attributes.get(rules.key)
                : attributes.keySet().stream()
                        .filter(rules::resemblesKey)
                        .findFirst()
                        .map(attributes::get)
                        .orElse(null);
        if (key == null || key.equals("") || key instanceof List) {
            throw file.error(
                    line,
                    start.getColumnNr(),
                    "the record has no text or number '" + rules.key + "' for --key; its fields are "
                            + attributes.keySet().stream().limit(30).toList());
        }
        Fqn path = Fqn.of(JsonValues.toText(key));
        sink.record(path.name(), line);
        sink.node(path, attributes, line);
        descendants.forEach(node -> sink.node(path.resolve(node.path), node.attributes, node.line));
    }
}
