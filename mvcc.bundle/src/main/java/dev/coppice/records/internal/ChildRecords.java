package dev.coppice.records.internal;

import dev.coppice.records.Mapping;
import dev.coppice.records.Records;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The children of a node as objects, in a tree that is either the store or a transaction. */
public final class ChildRecords<T> implements Records<T> {
    private final Tree tree;
    private final Fqn parent;
    private final Mapping<T> mapping;

    public ChildRecords(Tree tree, Fqn parent, Mapping<T> mapping) {
        this.tree = tree;
        this.parent = Objects.requireNonNull(parent, "parent");
        this.mapping = Objects.requireNonNull(mapping, "mapping");
    }

    @Override
    public Fqn parent() {
        return parent;
    }

    @Override
    public Mapping<T> mapping() {
        return mapping;
    }

    @Override
    public Records<T> in(Transaction transaction) {
        return transaction.records(parent, mapping);
    }

    @Override
    public T get(String name) {
        return mapping.read(tree.get(parent.child(name)));
    }

    @Override
    public Optional<T> find(String name) {
        Node version = tree.get(parent.child(name)).snapshot();
        return version.exists() ? Optional.of(mapping.read(version)) : Optional.empty();
    }

    @Override
    public boolean put(String name, T value) {
        return tree.replace(parent.child(name), mapping.attributesOf(value));
    }

    @Override
    public T update(String name, UnaryOperator<T> change) {
        if (tree instanceof Store store) {
            return store.compute(tx -> in(tx).update(name, change));
        }
        Node old = ((Transaction) tree).getForUpdate(parent.child(name)).snapshot();
        T before = mapping.read(old);
        // Before the change, which may alter a DTO in place.
        Set<String> components = componentsIn(mapping.attributesOf(before));
        T after = change.apply(before);
        Map<String, Object> attributes = new LinkedHashMap<>(mapping.attributesOf(after));
        components.addAll(componentsIn(attributes));
        old.attributes().forEach((attribute, value) -> {
            if (!components.contains(componentOf(attribute))) {
                attributes.put(attribute, value);
            }
        });
        tree.replace(old.path(), attributes, old.annotation());
        return after;
    }

    @Override
    public boolean remove(String name) {
        return tree.remove(parent.child(name));
    }

    @Override
    public Stream<Map.Entry<String, T>> entries() {
        // A child may be removed between the reading of its page and its own turn.
        return tree.children(parent).stream()
                .map(Node::snapshot)
                .filter(Node::exists)
                .map(child -> Map.entry(child.name(), mapping.read(child)));
    }

    private static Set<String> componentsIn(Map<String, Object> attributes) {
        Set<String> components = new HashSet<>();
        attributes.keySet().forEach(attribute -> components.add(componentOf(attribute)));
        return components;
    }

    private static String componentOf(String attribute) {
        int dot = attribute.indexOf('.');
        return dot < 0 ? attribute : attribute.substring(0, dot);
    }
}
