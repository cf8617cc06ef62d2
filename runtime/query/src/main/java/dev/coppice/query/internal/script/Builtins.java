package dev.coppice.query.internal.script;

import dev.coppice.query.internal.script.Script.Power;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The functions whose names are reserved. They are a script's only access to the store and the clock. */
final class Builtins {
    @FunctionalInterface
    interface Body {
        @Nullable
        Object call(Frame frame, List<@Nullable Object> arguments);
    }

    private interface OnStore {
        @Nullable
        Object call(Transaction tx, Fqn path, List<@Nullable Object> arguments);
    }

    /** A function and the kind of script that may call it. Any script may call one that needs {@link Power#READ}. */
    record Builtin(Power needs, Body body) {}

    private Builtins() {}

    static Optional<Builtin> find(String name, int arity) {
        return Optional.ofNullable(
                switch (name + "/" + arity) {
                    case "name/0" ->
                        new Builtin(Power.FILTER, (frame, none) -> frame.row().name());
                    case "path/0" ->
                        new Builtin(
                                Power.FILTER,
                                (frame, none) -> frame.row().path().toString());
                    case "attr/1" -> new Builtin(Power.FILTER, (frame, given) -> frame.attribute(text(given, 0)));
                    case "fail/1" ->
                        plain((frame, why) -> {
                            throw new ScriptError(Values.toText(why.get(0)));
                        });
                    case "now/0" -> plain((frame, none) -> Instant.now());
                    case "instant/1" ->
                        plain((frame, given) -> given.get(0) == null ? null : Instants.of(given.get(0)));
                    case "instant/2" ->
                        plain((frame, given) -> given.get(0) == null
                                ? null
                                : Instants.tryOf(given.get(0))
                                        .map(Object.class::cast)
                                        .orElse(given.get(1)));
                    case "child/2" ->
                        plain((frame, given) -> frame.run()
                                .made(Fqn.parse(text(given, 0))
                                        .child(Values.toText(present(given, 1)))
                                        .toString()));
                    case "exists/1" ->
                        onStore(Power.READ, (tx, path, given) -> tx.get(path).exists());
                    case "get/1" -> onStore(Power.READ, (tx, path, given) -> attributesOf(tx.get(path)));
                    case "get/2" ->
                        onStore(Power.READ, (tx, path, given) -> tx.get(path).get(text(given, 1)));
                    case "count/1" ->
                        plain((frame, given) -> children(frame, given).count());
                    case "select/1" -> plain((frame, given) -> Calls.rowsOf(frame.run(), children(frame, given)));
                    case "put/2" ->
                        onStore(Power.WRITE, (tx, path, given) -> put(tx, path, Values.as(Map.class, given.get(1))));
                    case "put/3" ->
                        onStore(
                                Power.WRITE,
                                (tx, path, given) -> put(tx, path, Map.of(text(given, 1), present(given, 2))));
                    case "remove/1" -> onStore(Power.WRITE, (tx, path, given) -> tx.remove(path));
                    case "remove/2" ->
                        onStore(Power.WRITE, (tx, path, given) -> tx.removeAttribute(path, text(given, 1)));
                    case "move/2" ->
                        onStore(Power.WRITE, (tx, path, given) -> {
                            tx.move(path, pathOf(given, 1));
                            return null;
                        });
                    default -> null;
                });
    }

    private static Builtin plain(Body body) {
        return new Builtin(Power.READ, body);
    }

    private static Builtin onStore(Power needs, OnStore body) {
        return new Builtin(needs, (frame, arguments) -> {
            frame.run().checkTime();
            Transaction tx = frame.run().transaction();
            Object result = body.call(tx, pathOf(arguments, 0), arguments);
            frame.run().checkTime();
            return result == null ? null : frame.run().made(result);
        });
    }

    private static @Nullable Object attributesOf(Node node) {
        Node version = node.snapshot();
        return version.exists() ? version.attributes() : null;
    }

    private static Stream<Node> children(Frame frame, List<@Nullable Object> arguments) {
        frame.run().checkTime();
        return frame.run().transaction().children(pathOf(arguments, 0)).stream().filter(node -> {
            frame.run().step(1);
            return true;
        });
    }

    private static @Nullable Object put(Transaction tx, Fqn path, Map<?, ?> attributes) {
        Map<String, Object> stored = new LinkedHashMap<>();
        attributes.forEach((name, value) -> stored.put((String) name, value));
        tx.put(path, stored);
        return null;
    }

    private static Fqn pathOf(List<@Nullable Object> arguments, int position) {
        Fqn path = Fqn.parse(text(arguments, position));
        if (path.startsWith(Store.HIDDEN)) {
            throw new ScriptError("that path is reserved");
        }
        return path;
    }

    private static Object present(List<@Nullable Object> arguments, int position) {
        Object value = arguments.get(position);
        if (value == null) {
            throw new ScriptError("argument " + (position + 1) + " is null; ?? gives a missing value a default");
        }
        return value;
    }

    private static String text(List<@Nullable Object> arguments, int position) {
        return Values.as(String.class, arguments.get(position));
    }
}
