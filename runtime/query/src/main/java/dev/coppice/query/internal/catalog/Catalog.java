package dev.coppice.query.internal.catalog;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The definitions, as one view of the store has them. The paths and attributes here are part of the stored format. */
public final class Catalog {
    /** Everything that this bundle stores lies below it. */
    public static final Fqn TOP = Store.HIDDEN.child("query");

    public static final Fqn DEFINITIONS = TOP.child("definitions");

    /**
     * One version of a definition.
     *
     * @param id is random, and new for each version
     * @param uses the definitions and Java functions that it names
     */
    public record Entry(Definition definition, String id, List<String> uses) {
        public static Entry withNewId(Definition definition) {
            return new Entry(definition, HexFormat.of().toHexDigits(new SecureRandom().nextLong()), List.of());
        }

        public String name() {
            return definition.name();
        }
    }

    private final Tree tree;

    public Catalog(Tree tree) {
        this.tree = tree;
    }

    public static Fqn pathOf(String name) {
        return DEFINITIONS.child(name);
    }

    public static Optional<Object> idIn(@Nullable Map<String, Object> stored) {
        return Optional.ofNullable(stored).map(attributes -> attributes.get("id"));
    }

    /** The id of the definition, without decoding the rest of it. */
    public Optional<String> idOf(String name) {
        return Optional.ofNullable((String) tree.get(pathOf(name)).get("id"));
    }

    public Optional<Entry> find(String name) {
        return decode(name, tree.get(pathOf(name)).attributes());
    }

    /** Says whether this very definition is stored under its name. */
    public boolean has(Definition definition) {
        return find(definition.name()).map(Entry::definition).equals(Optional.of(definition));
    }

    public List<Entry> all() {
        return tree.children(DEFINITIONS).stream()
                .flatMap(node -> decode(node.name(), node.attributes()).stream())
                .toList();
    }

    /** The names of the other definitions that use this one directly. */
    public static List<String> usersOf(String name, List<Entry> all) {
        return all.stream()
                .filter(entry -> entry.uses.contains(name) && !entry.name().equals(name))
                .map(Entry::name)
                .toList();
    }

    public void put(Entry entry) {
        Definition definition = entry.definition;
        Map<String, Object> stored =
                new LinkedHashMap<>(Map.of("kind", definition.kind(), "id", entry.id, "uses", entry.uses));
        if (definition instanceof Definition.Index index) {
            stored.putAll(
                    Map.of("on", index.on().toString(), "attribute", index.attribute(), "unique", index.unique()));
            if (index.attributes().size() > 1) {
                stored.put("attributes", index.attributes());
            }
        } else if (definition instanceof Definition.View view) {
            stored.putAll(Map.of("on", view.on(), "where", view.where()));
        } else if (definition instanceof Definition.Function function) {
            stored.putAll(Map.of("parameters", function.parameters(), "body", function.body()));
        } else if (definition instanceof Definition.Procedure procedure) {
            stored.putAll(Map.of("parameters", procedure.parameters(), "body", procedure.body()));
        } else if (definition instanceof Definition.Trigger trigger) {
            stored.putAll(Map.of("on", trigger.on().toString(), "body", trigger.body()));
        }
        tree.replace(pathOf(entry.name()), stored);
    }

    private static Optional<Entry> decode(String name, Map<String, Object> stored) {
        if (stored.isEmpty()) {
            return Optional.empty();
        }
        UnaryOperator<String> text = attribute -> String.valueOf(stored.get(attribute));
        Definition definition = switch (text.apply("kind")) {
            case "index" ->
                new Definition.Index(
                        name,
                        Fqn.parse(text.apply("on")),
                        stored.containsKey("attributes")
                                ? names(stored, "attributes")
                                : List.of(text.apply("attribute")),
                        Boolean.TRUE.equals(stored.get("unique")));
            case "view" -> new Definition.View(name, text.apply("on"), text.apply("where"));
            case "function" -> new Definition.Function(name, names(stored, "parameters"), text.apply("body"));
            case "procedure" -> new Definition.Procedure(name, names(stored, "parameters"), text.apply("body"));
            case "trigger" -> new Definition.Trigger(name, Fqn.parse(text.apply("on")), text.apply("body"));
            default ->
                throw new QueryException("'" + name + "' is a " + stored.get("kind") + ", which needs a newer Coppice");
        };
        return Optional.of(new Entry(definition, text.apply("id"), names(stored, "uses")));
    }

    private static List<String> names(Map<String, Object> stored, String attribute) {
        return ((List<?>) stored.getOrDefault(attribute, List.of()))
                .stream().map(Object::toString).toList();
    }
}
