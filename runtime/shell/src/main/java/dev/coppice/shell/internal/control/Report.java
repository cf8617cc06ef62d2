package dev.coppice.shell.internal.control;

import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockStatus;
import dev.coppice.store.Store;
import dev.coppice.support.SettingValues;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What one running part says of itself. Keys are whole, such as {@code lock.strategy}.
 *
 * @param settings the values in force
 * @param strategies the names that its strategy can have, if it has one
 * @param figures sizes, counts and the state of any swap
 */
public record Report(Map<String, String> settings, List<String> strategies, Map<String, Object> figures) {
    /** The parts, in the order of listings. */
    public static final List<String> SCOPES = List.of("lock", "store");

    /** Returns the report of a part, if it is running. */
    public static Optional<Report> of(String scope, Services services) {
        return switch (scope) {
            case "lock" -> services.find(LockManager.class).map(locks -> of(locks.status()));
            case "store" -> services.find(Store.class).map(Report::of);
            default -> Optional.empty();
        };
    }

    private static Report of(LockStatus status) {
        return new Report(
                Map.of(
                        "lock.strategy",
                        status.strategy(),
                        "lock.timeout",
                        SettingValues.formatDuration(status.timeout())),
                status.strategies(),
                swap("lock", status.strategy(), status.draining(), status.swapWaitsFor(), status.completedSwaps()));
    }

    private static Report of(Store store) {
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put("store.storage", store.settings().get("store.storage"));
        store.statistics().forEach((name, value) -> figures.put("store." + name, value));
        return new Report(store.settings(), List.of(), figures);
    }

    private static Map<String, Object> swap(
            String scope, String strategy, List<String> draining, List<String> waitsFor, long completed) {
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put(scope + ".strategy", strategy);
        figures.put(scope + ".swaps", completed);
        if (!draining.isEmpty()) {
            figures.put(scope + ".swap.from", draining);
            figures.put(scope + ".swap.waitsFor", waitsFor);
        }
        return figures;
    }
}
