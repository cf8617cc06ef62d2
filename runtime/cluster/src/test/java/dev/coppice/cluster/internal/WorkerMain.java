package dev.coppice.cluster.internal;

import dev.coppice.store.ConflictException;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.StorageException;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.store.WaitException;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.History;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The process of a {@link Worker}. One thread makes transfers, each with a receipt. Two read lists and append to them, for a
 * {@link History}. All print what they try and what becomes of it.
 */
final class WorkerMain {
    static final int ACCOUNTS = 20;
    static final Fqn LISTS = Fqn.of("lists");
    static final Fqn RECEIPTS = Fqn.of("receipts");

    private static final int LISTS_IN_A_GROUP = 4;

    /** All processes move on to the next group by the clock, so that lists stay short and contested. */
    private static final int MILLIS_FOR_A_GROUP = 200;

    private WorkerMain() {}

    /** Takes the URL, the worker's number, and whether to use the lock strategy {@code postgres}. */
    public static void main(String[] arguments) {
        Member member = new Member(arguments[0], "lease=2s", "timeout=30s", "cache.heap=20k");
        Store store = Boolean.parseBoolean(arguments[2]) ? member.withSharedLocks().store : member.store;
        Background.inParallel(3, thread -> {
            long first = (Long.parseLong(arguments[1]) * 3 + thread) * 1_000_000_000L;
            Random random = new Random(first);
            for (long number = first + 1; !System.out.checkError(); number++) {
                try {
                    if (thread == 0) {
                        transfer(store, random, Long.toString(number));
                    } else {
                        workOnLists(store, random, number);
                    }
                } catch (StorageException | WaitException outage) {
                    System.err.println(outage.getMessage());
                } catch (RuntimeException fault) {
                    System.out.println("fault " + fault + " .");
                    Runtime.getRuntime().halt(1);
                }
            }
        });
    }

    /** Reads the words that {@link #workOnLists} prints: {@code +KEY} for an append, and {@code KEY=1,2} for a read. */
    static History.Committed parseAttempt(String[] words) {
        History.Committed attempt = new History.Committed(Long.parseLong(words[1]), new HashMap<>(), new HashSet<>());
        for (String word : List.of(words).subList(2, words.length - 1)) {
            if (word.startsWith("+")) {
                attempt.appends().add(word.substring(1));
            } else {
                String[] parts = word.split("[=,]", -1);
                attempt.reads()
                        .putIfAbsent(
                                parts[0],
                                Stream.of(parts)
                                        .skip(1)
                                        .filter(part -> !part.isEmpty())
                                        .<Object>map(Long::valueOf)
                                        .toList());
            }
        }
        return attempt;
    }

    static String keyOf(Fqn list) {
        return list.parent().name() + "/" + list.name();
    }

    static List<Object> listOf(Node node) {
        return node.get("list") instanceof List<?> list ? List.copyOf(list) : List.of();
    }

    private static void transfer(Store store, Random random, String receipt) {
        store.update(tx -> {
            new Bank(store, ACCOUNTS).transfer(tx, random);
            Fqn path = RECEIPTS.child(receipt);
            tx.put(path, "times", tx.get(path).exists() ? 2 : 1);
        });
        System.out.println("receipt " + receipt + " .");
    }

    /** Reads one list or scans a group, and then, as a rule, appends to another list. */
    private static void workOnLists(Store store, Random random, long number) {
        Fqn group = LISTS.child("g" + System.currentTimeMillis() / MILLIS_FOR_A_GROUP);
        StringBuilder attempt = new StringBuilder("attempt " + number);
        try (Transaction tx = store.begin(Isolation.SERIALIZABLE)) {
            if (random.nextBoolean()) {
                Fqn path = group.child("k" + random.nextInt(LISTS_IN_A_GROUP));
                attempt.append(describeRead(path, listOf(tx.get(path))));
            } else {
                tx.children(group).forEach(node -> attempt.append(describeRead(node.path(), listOf(node))));
                // The scan has also read that the others are absent. The first word about a list counts.
                for (int key = 0; key < LISTS_IN_A_GROUP; key++) {
                    attempt.append(describeRead(group.child("k" + key), List.of()));
                }
            }
            if (random.nextInt(5) > 0) {
                Fqn path = group.child("k" + random.nextInt(LISTS_IN_A_GROUP));
                List<Object> list = new ArrayList<>(listOf(tx.get(path)));
                list.add(number);
                tx.put(path, "list", list);
                attempt.append(" +").append(keyOf(path));
            }
            System.out.println(attempt + " .");
            tx.commit();
            System.out.println("committed " + number + " .");
        } catch (ConflictException lost) {
            System.out.println("conflict " + number + " .");
        }
    }

    private static String describeRead(Fqn path, List<Object> list) {
        return " " + keyOf(path) + "=" + list.stream().map(String::valueOf).collect(Collectors.joining(","));
    }
}
