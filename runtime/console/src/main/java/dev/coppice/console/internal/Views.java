package dev.coppice.console.internal;

import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Nodes;
import dev.coppice.store.Store;
import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the page shows of one store, as maps and lists. Each is bounded, whatever the store holds. */
record Views(Services services) {
    private static final int CHILDREN_PER_PAGE = 50;
    private static final int MAX_SHOWN_CHARS = 2000;
    private static final int MAX_ROWS = 200;
    private static final int MAX_RESULTS = 100;
    private static final int MAX_COLUMNS = 20;
    private static final int MAX_CELL_CHARS = 200;

    Map<String, Object> state() {
        Map<String, Object> strategies = new LinkedHashMap<>();
        Report.MECHANISMS.forEach(
                scope -> Report.of(scope, services).ifPresent(report -> strategies.put(scope, report.strategies())));
        return Map.of(
                "stores", services.storeNames(),
                "figures", Report.allFigures(services),
                "health", Health.summary(Health.ofEverything(services)),
                "strategies", strategies,
                "transactions",
                        services.find(Store.class).stream()
                                .flatMap(store -> store.transactions().stream())
                                .limit(MAX_ROWS)
                                .map(tx -> List.of(
                                        tx.id(), tx.isolation().name(), tx.age().toMillis(), tx.owner(), tx.writes()))
                                .toList(),
                "waits",
                        services.find(LockManager.class).stream()
                                .flatMap(locks -> locks.locks().stream())
                                .flatMap(lock -> lock.waiters().stream()
                                        .map(waiter -> List.of(waiter, lock.holder(), lock.key())))
                                .limit(MAX_ROWS)
                                .toList(),
                "definitions",
                        services.find(Queries.class).stream()
                                .flatMap(queries -> queries.definitions().stream())
                                .limit(MAX_ROWS)
                                .map(info -> Map.of(
                                        "name",
                                        info.definition().name(),
                                        "kind",
                                        info.definition().kind(),
                                        "uses",
                                        info.uses()))
                                .toList());
    }

    /**
     * One node, and a page of its children.
     *
     * @param from the name at which the page starts
     * @param before if not null, the page instead ends before this name, or with the last child if it is empty
     */
    Map<String, Object> node(Fqn path, String from, @Nullable String before) {
        return services.require(Store.class).read(tx -> {
            Node node = tx.get(path);
            if (!node.exists() || path.startsWith(Store.HIDDEN)) {
                throw new IllegalArgumentException("there is no node " + path);
            }
            Nodes range = before == null
                    ? tx.children(path, from, null)
                    : tx.children(path, null, before.isEmpty() ? null : before).reversed();
            List<Fqn> page = new ArrayList<>(
                    range.stream().limit(CHILDREN_PER_PAGE).map(Node::path).toList());
            if (before != null) {
                Collections.reverse(page);
            }
            String first = page.isEmpty() ? from : page.get(0).name();
            // The least name that is greater than the last one on the page.
            String afterLast = page.isEmpty() ? from : page.get(page.size() - 1).name() + "\0";
            return Map.of(
                    "trail",
                            Stream.iterate(path, step -> !step.isRoot(), Fqn::parent)
                                    .sorted()
                                    .map(Views::link)
                                    .toList(),
                    "attributes",
                            node.attributes().entrySet().stream()
                                    .limit(MAX_ROWS)
                                    .map(each -> List.of(each.getKey(), shown(each.getValue(), MAX_SHOWN_CHARS)))
                                    .toList(),
                    "children", page.stream().map(Views::link).toList(),
                    "previous",
                            tx.children(path, null, first).reversed().stream()
                                    .limit(1)
                                    .map(earlier -> first)
                                    .toList(),
                    "next",
                            tx.children(path, afterLast, null).stream()
                                    .limit(1)
                                    .map(Node::name)
                                    .toList());
        });
    }

    /** The first rows of a query as a table, with its plan and with notes on likely mistakes. */
    Map<String, Object> rows(Query query) {
        List<String> notes = new ArrayList<>();
        Queries queries = services.require(Queries.class).noting(notes::add);
        Set<String> columns = new LinkedHashSet<>();
        List<Map<String, Object>> rows = new ArrayList<>();
        try (Results<Row> results = queries.select(query.limit(MAX_RESULTS + 1))) {
            for (Row row : results) {
                row.attributes().keySet().stream()
                        .takeWhile(name -> columns.size() < MAX_COLUMNS)
                        .forEach(columns::add);
                List<String> cells = columns.stream()
                        .map(row::get)
                        .map(value -> value == null ? "" : shown(value, MAX_CELL_CHARS))
                        .toList();
                rows.add(Map.of("link", link(row.path()), "cells", cells));
            }
        }
        if (columns.size() == MAX_COLUMNS) {
            notes.add("at most " + MAX_COLUMNS + " attributes are shown; a row's name leads to all of them");
        }
        return Map.of(
                "plan", queries.explain(query.limit(MAX_RESULTS)),
                "notes", notes,
                "columns", List.copyOf(columns),
                "rows", rows.stream().limit(MAX_RESULTS).toList(),
                "more", rows.size() > MAX_RESULTS);
    }

    private static List<String> link(Fqn path) {
        return List.of(Printable.line(path.name()), path.toString());
    }

    private static String shown(Object value, int maxChars) {
        String text = JsonValues.toJson(value);
        return Printable.line(text.length() > maxChars ? text.substring(0, maxChars) + "…" : text);
    }
}
