package dev.coppice.console.internal;

import dev.coppice.lock.LockManager;
import dev.coppice.query.Queries;
import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What the page shows, as maps and lists. */
record Views(Services services) {
    private static final int CHILDREN_PER_PAGE = 50;
    private static final int MAX_SHOWN_CHARS = 2000;
    private static final int MAX_ROWS = 200;

    Map<String, Object> state() {
        Map<String, Object> strategies = new LinkedHashMap<>();
        Report.MECHANISMS.forEach(
                scope -> Report.of(scope, services).ifPresent(report -> strategies.put(scope, report.strategies())));
        return Map.of(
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

    /** One node, and a page of its children that starts at a name. */
    Map<String, Object> node(Fqn path, String from) {
        return services.require(Store.class).read(tx -> {
            Node node = tx.get(path);
            if (!node.exists() || path.startsWith(Store.HIDDEN)) {
                throw new IllegalArgumentException("there is no node " + path);
            }
            List<Node> children = tx.children(path, from, null).stream()
                    .limit(CHILDREN_PER_PAGE + 1)
                    .toList();
            return Map.of(
                    "trail",
                            Stream.iterate(path, step -> !step.isRoot(), Fqn::parent)
                                    .sorted()
                                    .map(Views::link)
                                    .toList(),
                    "attributes",
                            node.attributes().entrySet().stream()
                                    .limit(MAX_ROWS)
                                    .map(each -> List.of(each.getKey(), shown(each.getValue())))
                                    .toList(),
                    "children",
                            children.stream()
                                    .limit(CHILDREN_PER_PAGE)
                                    .map(child -> link(child.path()))
                                    .toList(),
                    "next",
                            children.stream()
                                    .skip(CHILDREN_PER_PAGE)
                                    .map(Node::name)
                                    .toList());
        });
    }

    private static List<String> link(Fqn path) {
        return List.of(Printable.line(path.name()), path.toString());
    }

    private static String shown(Object value) {
        String text = JsonValues.toJson(value);
        return Printable.line(text.length() > MAX_SHOWN_CHARS ? text.substring(0, MAX_SHOWN_CHARS) + "…" : text);
    }
}
