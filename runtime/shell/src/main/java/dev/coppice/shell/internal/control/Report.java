package dev.coppice.shell.internal.control;

import dev.coppice.cycle.CycleManager;
import dev.coppice.cycle.CycleStatus;
import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockStatus;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.MetaStatus;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.PrefetchStatus;
import dev.coppice.query.Queries;
import dev.coppice.store.Store;
import dev.coppice.support.SettingValues;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The settings and figures of one mechanism, of a store, or of its queries. Keys include the scope, as in {@code lock.strategy}.
 *
 * @param settings the values in force
 * @param strategies the names that its strategy can have, if it has one
 * @param figures sizes, counts and the state of any swap
 */
public record Report(Map<String, String> settings, List<String> strategies, Map<String, Object> figures) {
    /** The scopes that have a strategy. */
    public static final List<String> MECHANISMS = List.of("lock", "cycle", "prefetch", "metadata");

    /** The part of their status that all four mechanisms have. */
    private record StrategyStatus(
            String scope,
            String strategy,
            List<String> strategies,
            List<String> draining,
            List<String> waitsFor,
            long completed) {
        Report report(Map<String, String> otherSettings, Map<String, Long> statistics) {
            Map<String, String> settings = new LinkedHashMap<>(Map.of(scope + ".strategy", strategy));
            Map<String, Object> figures = new LinkedHashMap<>(settings);
            otherSettings.forEach((name, value) -> settings.put(scope + "." + name, value));
            figures.put(scope + ".swaps", completed);
            if (!draining.isEmpty()) {
                figures.put(scope + ".swap.from", draining);
                figures.put(scope + ".swap.waitsFor", waitsFor);
            }
            statistics.forEach((name, value) -> figures.put(scope + "." + name, value));
            return new Report(settings, strategies, figures);
        }
    }

    /** Returns the report of a scope, such as {@code lock}, if its service is running. */
    public static Optional<Report> of(String scope, Services services) {
        return switch (scope) {
            case "lock" -> services.find(LockManager.class).map(locks -> of(locks.status()));
            case "cycle" -> services.find(CycleManager.class).map(cycles -> of(cycles.status()));
            case "prefetch" -> services.find(PrefetchService.class).map(prefetch -> of(prefetch.status()));
            case "metadata" -> services.find(MetaObjectRegistry.class).map(registry -> of(registry.status()));
            case "store" -> services.find(Store.class).map(Report::of);
            case "query" ->
                services.find(Queries.class)
                        .map(queries -> new Report(
                                Map.of("query.timeout", SettingValues.formatDuration(queries.timeLimit())),
                                List.of(),
                                Map.of()));
            default -> Optional.empty();
        };
    }

    /** The figures of the mechanisms, and of the store that the services find. */
    public static Map<String, Object> allFigures(Services services) {
        Map<String, Object> figures = new LinkedHashMap<>();
        Stream.concat(MECHANISMS.stream(), Stream.of("store"))
                .flatMap(scope -> of(scope, services).stream())
                .forEach(report -> figures.putAll(report.figures));
        return figures;
    }

    private static Report of(LockStatus status) {
        return new StrategyStatus(
                        "lock",
                        status.strategy(),
                        status.strategies(),
                        status.draining(),
                        status.swapWaitsFor(),
                        status.completedSwaps())
                .report(Map.of("timeout", SettingValues.formatDuration(status.timeout())), Map.of());
    }

    private static Report of(CycleStatus status) {
        Map<String, Long> statistics = new LinkedHashMap<>();
        statistics.put(
                "pending",
                status.domains().stream().mapToLong(CycleStatus.Domain::pending).sum());
        statistics.put(
                "oldestReader.millis",
                status.domains().stream()
                        .mapToLong(domain -> domain.oldestReader().toMillis())
                        .max()
                        .orElse(0));
        return new StrategyStatus(
                        "cycle",
                        status.strategy(),
                        status.strategies(),
                        status.draining(),
                        status.swapWaitsFor(),
                        status.completedSwaps())
                .report(
                        Map.of(
                                "limit",
                                Integer.toString(status.limit()),
                                "timeout",
                                SettingValues.formatDuration(status.timeout())),
                        statistics);
    }

    private static Report of(PrefetchStatus status) {
        return new StrategyStatus(
                        "prefetch",
                        status.strategy(),
                        status.strategies(),
                        status.draining(),
                        List.of("the fetches under way"),
                        status.completedSwaps())
                .report(Map.of(), status.statistics());
    }

    private static Report of(MetaStatus status) {
        return new StrategyStatus(
                        "metadata",
                        status.strategy(),
                        status.strategies(),
                        status.draining(),
                        status.swapWaitsFor(),
                        status.completedSwaps())
                .report(Map.of("timeout", SettingValues.formatDuration(status.timeout())), status.statistics());
    }

    private static Report of(Store store) {
        Map<String, Object> figures = new LinkedHashMap<>();
        figures.put("store.storage", store.settings().getOrDefault("store.storage", ""));
        store.statistics().forEach((name, value) -> figures.put("store." + name, value));
        return new Report(store.settings(), List.of(), figures);
    }
}
