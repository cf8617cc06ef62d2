package dev.coppice.testing;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;

/**
 * Plays interleaved steps of named transactions, and tells what happened. It starts with {@code /t/1} at 10 and
 * {@code /t/2} at 20. {@code w1=11} writes, {@code r1} reads, {@code r*} lists, and {@code r(..)} and {@code d(..)} read
 * and remove what matches.
 */
public final class Schedule {
    private static final Fqn TABLE = Fqn.of("t");

    private final Function<String, Store> storeOf;
    private final BiPredicate<String, Transaction> waitsForLock;
    private final Isolation level;
    private final Map<String, Transaction> transactions = new HashMap<>();
    private final Map<String, Background<String>> blocked = new HashMap<>();
    private final List<String> story = new ArrayList<>();

    /** {@code waitsForLock} must answer for the named transaction alone, since another may be waiting too. */
    public Schedule(Function<String, Store> storeOf, BiPredicate<String, Transaction> waitsForLock, Isolation level) {
        this.storeOf = storeOf;
        this.waitsForLock = waitsForLock;
        this.level = level;
    }

    public String run(String steps) {
        storeOf.apply("A").put(TABLE.child("1"), "v", 10);
        storeOf.apply("A").put(TABLE.child("2"), "v", 20);
        for (String step : steps.split("; ", -1)) {
            String name = step.substring(0, 1);
            Transaction tx = transactions.computeIfAbsent(
                    name, same -> storeOf.apply(name).begin(level));
            storeOf.apply(name).refresh();
            if (tx.isOpen()) {
                Background<String> running = Background.call(() -> perform(name, tx, step.substring(2)));
                if (!finishes(name, running)) {
                    story.add(name + " waits");
                    blocked.put(name, running);
                }
                blocked.entrySet().removeIf(entry -> finishes(entry.getKey(), entry.getValue()));
            }
        }
        storeOf.apply("A").refresh();
        story.add("end " + values(storeOf.apply("A").children(TABLE).toList()));
        return String.join("; ", story);
    }

    private boolean finishes(String name, Background<String> step) {
        Background.until(() -> step.isDone() || waitsForLock.test(name, transactions.get(name)));
        if (!step.isDone()) {
            return false;
        }
        if (!step.join().isEmpty()) {
            story.add(step.join());
        }
        return true;
    }

    private static String perform(String name, Transaction tx, String action) {
        try {
            if (action.equals("commit")) {
                tx.commit();
            } else if (action.equals("rollback")) {
                tx.rollback();
            } else if (action.startsWith("w")) {
                tx.put(TABLE.child(action.substring(1, 2)), "v", Long.parseLong(action.substring(3)));
            } else if (action.startsWith("d")) {
                select(tx, action.substring(1)).forEach(node -> tx.remove(node.path()));
            } else {
                return name + " sees " + values(select(tx, action.substring(1)));
            }
            return "";
        } catch (ConflictException conflict) {
            return name + " fails at " + action;
        }
    }

    private static List<Node> select(Transaction tx, String which) {
        if (Character.isDigit(which.charAt(0))) {
            return List.of(tx.get(TABLE.child(which)));
        }
        LongPredicate test = condition(which);
        return tx.children(TABLE).stream()
                .filter(node -> test.test(node.getLong("v")))
                .toList();
    }

    private static LongPredicate condition(String text) {
        if (text.equals("*")) {
            return value -> true;
        }
        long operand = Long.parseLong(text.replaceAll("\\(v[=%]([0-9]+).*", "$1"));
        return text.contains("%") ? value -> value % operand == 0 : value -> value == operand;
    }

    private static String values(List<Node> nodes) {
        return nodes.isEmpty()
                ? "nothing"
                : nodes.stream().map(node -> Long.toString(node.getLong("v"))).collect(Collectors.joining(","));
    }
}
