package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.transfer.internal.cells.Column;
import dev.coppice.transfer.internal.cells.ColumnTypes;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Applies {@code --key} and {@code --type} to the fields of JSON records. A nested field is named as {@code addr.city}. */
final class JsonFields {
    private static final int NAMES_TO_QUOTE = 30;

    private final ReadingRules rules;
    private final ColumnTypes types;
    private final Map<String, Column> declared = new LinkedHashMap<>();
    private final Set<String> someOtherFields = new LinkedHashSet<>();

    /** The key as the records spell it. */
    private String keyField;

    private boolean settled;

    JsonFields(ReadingRules rules) {
        this.rules = rules;
        this.types = new ColumnTypes(rules.types(), false, rules.decimal());
        this.keyField = Objects.requireNonNullElse(rules.key(), "");
    }

    /** The first few fields of a record, whose nodes are given with the record itself last. */
    static List<String> namesIn(List<ImportedNode> record) {
        return fieldsOf(record).map(Map.Entry::getKey).limit(NAMES_TO_QUOTE).toList();
    }

    String keyField() {
        return keyField;
    }

    /** Returns the name of a record, whose nodes are given with the record itself last. */
    Optional<String> keyOf(List<ImportedNode> record) {
        String wanted = Objects.requireNonNull(rules.key());
        Object own = record.get(record.size() - 1).attributes().get(wanted);
        Optional<Map.Entry<String, Object>> field = own != null
                ? Optional.of(Map.entry(wanted, own))
                : fieldsOf(record)
                        .filter(each -> each.getKey().equals(wanted))
                        .findFirst()
                        .or(() -> fieldsOf(record)
                                .filter(each -> rules.resemblesKey(each.getKey()))
                                .findFirst());
        field.ifPresent(found -> keyField = found.getKey());
        return field.map(Map.Entry::getValue)
                .filter(value -> !(value instanceof List) && !value.equals(""))
                .map(JsonValues::toText);
    }

    /**
     * Checks the declared fields in the first reading, and converts them in the second.
     *
     * @param recordDepth how many names of the node's path lead to its record
     */
    ImportedNode withDeclaredTypes(ImportedNode node, int recordDepth) {
        if (rules.types().isEmpty() || node.inArray()) {
            return node;
        }
        String prefix = prefixOf(node.path(), recordDepth);
        Map<String, Object> attributes = new LinkedHashMap<>();
        node.attributes().forEach((name, value) -> {
            Object converted = convert(prefix + name, value, node.line());
            if (converted != null) {
                attributes.put(name, converted);
            }
        });
        return new ImportedNode(node.path(), attributes, node.shape(), false, node.line());
    }

    /** Ends the first reading, and returns what the user should know. */
    List<String> settle() {
        settled = true;
        types.requireDeclaredAmong(Stream.concat(declared.keySet().stream(), someOtherFields.stream())
                .toList());
        return types.settle(',', null);
    }

    private @Nullable Object convert(String field, Object value, long line) {
        if (!types.isDeclared(field)) {
            if (someOtherFields.size() < NAMES_TO_QUOTE) {
                someOtherFields.add(field);
            }
            return value;
        }
        Column column = declared.computeIfAbsent(field, types::add);
        if (value instanceof Number && column.isDeclaredNumeric()) {
            return value;
        }
        if (settled) {
            return column.convert(JsonValues.toText(value));
        }
        column.observe(JsonValues.toText(value), line);
        return value;
    }

    private static Stream<Map.Entry<String, Object>> fieldsOf(List<ImportedNode> record) {
        return IntStream.range(0, record.size())
                .mapToObj(i -> record.get(record.size() - 1 - i))
                .flatMap(node -> node.attributes().entrySet().stream()
                        .map(each -> Map.entry(prefixOf(node.path(), 0) + each.getKey(), each.getValue())));
    }

    private static String prefixOf(Fqn path, int recordDepth) {
        return path.names().stream().skip(recordDepth).map(name -> name + ".").collect(Collectors.joining());
    }
}
