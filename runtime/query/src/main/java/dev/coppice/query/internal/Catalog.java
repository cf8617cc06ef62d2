package dev.coppice.query.internal;

import dev.coppice.query.Definition;
import dev.coppice.query.QueryException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The definitions, as they are stored below {@link Store#HIDDEN}. The attributes here are part of the store's format. */
final class Catalog {
    static final Fqn TOP = Store.HIDDEN.child("query");

    static final Fqn DEFINITIONS = TOP.child("definitions");

    /** Has an attribute for each index that queries may use, so that a plan reads one node. */
    private static final Fqn READY = TOP.child("ready");

    /** A definition. Its id is new for each version of it, and tells an index from an earlier one of its name. */
    record Entry(Definition definition, String id, List<String> uses) {
        String name() {
            return definition.name();
        }

        Optional<Index> asIndex() {
            return definition instanceof Definition.Index index ? Optional.of(new Index(index, id)) : Optional.empty();
        }
    }

    private final Tree tree;

    Catalog(Tree tree) {
        this.tree = tree;
    }

    static Fqn pathOf(String name) {
        return DEFINITIONS.child(name);
    }

    static Optional<Object> idIn(@Nullable Map<String, Object> stored) {
        return Optional.ofNullable(stored).map(attributes -> attributes.get("id"));
    }

    Optional<Entry> find(String name) {
        return decode(name, tree.get(pathOf(name)).attributes());
    }

    List<Entry> all() {
        return tree.children(DEFINITIONS).stream()
                .flatMap(node -> decode(node.name(), node.attributes()).stream())
                .toList();
    }

    static List<String> usersOf(String name, List<Entry> all) {
        return all.stream()
                .filter(entry -> entry.uses.contains(name) && !entry.name().equals(name))
                .map(Entry::name)
                .toList();
    }

    void put(Entry entry) {
        Definition definition = entry.definition;
        Map<String, Object> stored =
                new LinkedHashMap<>(Map.of("kind", definition.kind(), "id", entry.id, "uses", entry.uses));
        if (definition instanceof Definition.Index index) {
            stored.putAll(
                    Map.of("on", index.on().toString(), "attribute", index.attribute(), "unique", index.unique()));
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

    List<Index> readyIndexes() {
        return new TreeMap<>(tree.get(READY).attributes())
                .entrySet().stream()
                        .map(each -> {
                            List<?> parts = (List<?>) each.getValue();
                            return new Index(
                                    new Definition.Index(
                                            each.getKey(),
                                            Fqn.parse((String) parts.get(1)),
                                            (String) parts.get(2),
                                            (Boolean) parts.get(3)),
                                    (String) parts.get(0));
                        })
                        .toList();
    }

    void markReady(Index index) {
        Definition.Index definition = index.definition();
        tree.put(
                READY,
                definition.name(),
                List.of(index.id(), definition.on().toString(), definition.attribute(), definition.unique()));
    }

    void markUnready(String name) {
        tree.removeAttribute(READY, name);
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
                        text.apply("attribute"),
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
