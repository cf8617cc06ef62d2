package dev.coppice.testing;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds anomalies in transactions that read lists and append unique numbers to them. The final lists give the order of
 * the writes, and so the write-write, write-read and read-write dependencies, whose cycles Adya's levels forbid.
 */
public final class History {
    public enum Anomaly {
        /** A committed append is missing or doubled, or something was read that never committed. */
        LOST_OR_DIRTY,
        /** A cycle of write-write and write-read dependencies: forbidden at every level. */
        CIRCULAR_FLOW,
        /** A cycle with no two read-write dependencies in a row: forbidden under a snapshot. */
        BROKEN_SNAPSHOT,
        /** Any other cycle: forbidden when serializable. */
        WRITE_SKEW
    }

    /** What a transaction saw of others' writes, and the keys to which it appended its number. */
    public record Committed(long number, Map<String, List<Object>> reads, Set<String> appends) {}

    private record Edge(long from, long to) {}

    private History() {}

    public static Optional<Anomaly> worstIn(Collection<Committed> transactions, Map<String, List<Object>> end) {
        Map<String, Set<Object>> appended = new HashMap<>();
        transactions.forEach(tx -> tx.appends.forEach(
                key -> appended.computeIfAbsent(key, same -> new HashSet<>()).add(tx.number)));
        List<Edge> flow = new ArrayList<>();
        List<Edge> overwritten = new ArrayList<>();
        for (String key :
                Stream.concat(appended.keySet().stream(), end.keySet().stream()).toList()) {
            List<Object> order = end.getOrDefault(key, List.of());
            Set<Object> expected = appended.getOrDefault(key, Set.of());
            if (order.size() != expected.size() || !expected.equals(Set.copyOf(order))) {
                return Optional.of(Anomaly.LOST_OR_DIRTY);
            }
            IntStream.range(1, order.size())
                    .forEach(i -> flow.add(new Edge((Long) order.get(i - 1), (Long) order.get(i))));
        }
        for (Committed tx : transactions) {
            for (Map.Entry<String, List<Object>> read : tx.reads.entrySet()) {
                List<Object> order = end.getOrDefault(read.getKey(), List.of());
                int seen = read.getValue().size();
                if (seen > order.size() || !order.subList(0, seen).equals(read.getValue())) {
                    return Optional.of(Anomaly.LOST_OR_DIRTY);
                }
                if (seen > 0) {
                    flow.add(new Edge((Long) order.get(seen - 1), tx.number));
                }
                if (seen < order.size() && !order.get(seen).equals(tx.number)) {
                    overwritten.add(new Edge(tx.number, (Long) order.get(seen)));
                }
            }
        }
        return classify(flow, overwritten);
    }

    private static Optional<Anomaly> classify(List<Edge> flow, List<Edge> overwritten) {
        if (hasCycle(flow.stream())) {
            return Optional.of(Anomaly.CIRCULAR_FLOW);
        }
        // A read-write edge leads to a transaction's twin, numbered ~n, which only the other kinds of edge leave.
        Stream<Edge> fromBoth = flow.stream().flatMap(edge -> Stream.of(edge, new Edge(~edge.from, edge.to)));
        if (hasCycle(Stream.concat(fromBoth, overwritten.stream().map(edge -> new Edge(edge.from, ~edge.to))))) {
            return Optional.of(Anomaly.BROKEN_SNAPSHOT);
        }
        return hasCycle(Stream.concat(flow.stream(), overwritten.stream()))
                ? Optional.of(Anomaly.WRITE_SKEW)
                : Optional.empty();
    }

    /** Takes away those that nothing points at, until only cycles are left. */
    private static boolean hasCycle(Stream<Edge> edges) {
        Map<Long, List<Edge>> leaving = edges.collect(Collectors.groupingBy(Edge::from));
        Map<Long, Integer> arriving = new HashMap<>();
        leaving.values().forEach(all -> all.forEach(edge -> arriving.merge(edge.to, 1, Integer::sum)));
        Deque<Long> free = leaving.keySet().stream()
                .filter(tx -> !arriving.containsKey(tx))
                .collect(Collectors.toCollection(ArrayDeque::new));
        while (!free.isEmpty()) {
            for (Edge edge : leaving.getOrDefault(free.pop(), List.of())) {
                if (arriving.computeIfPresent(edge.to, (tx, count) -> count == 1 ? null : count - 1) == null) {
                    free.push(edge.to);
                }
            }
        }
        return !arriving.isEmpty();
    }
}
