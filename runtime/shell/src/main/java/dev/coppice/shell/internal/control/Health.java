package dev.coppice.shell.internal.control;

import dev.coppice.cycle.CycleManager;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Something that needs an operator. A critical problem means that reads or writes fail. */
public record Health(boolean critical, String problem) {
    private static final Duration LONGEST_CHECKPOINT_LAG = Duration.ofMinutes(1);

    /** The statistics that are above zero while a storage is in trouble, each with what that says of the store. */
    private static final List<Map.Entry<String, String>> ALARMS = List.of(
            Map.entry("disk.full", "has a full disk"),
            Map.entry("disk.failing", "has a disk that fails, or is full"),
            Map.entry("disk.damaged", "has damaged files; store:check names them"),
            Map.entry("cluster.failing", "cannot reach its database, or cannot commit there"),
            Map.entry("cluster.stopped", "has stopped: its database has lost commits; restart this runtime"));

    /** Says {@code ok}, or what is wrong, in one line. */
    public static String summary(List<Health> problems) {
        return problems.isEmpty()
                ? "ok"
                : problems.stream().map(Health::problem).collect(Collectors.joining("; "));
    }

    /** The problems of every store, and of the mechanisms that they share. */
    public static List<Health> ofEverything(Services services) {
        List<Health> problems = new ArrayList<>();
        services.storeNames().forEach(name -> problems.addAll(ofStore(services.forStore(name))));
        Setting.ALL.stream()
                .map(Setting::scope)
                .distinct()
                .filter(scope -> !scope.equals("store"))
                .forEach(scope -> problems.addAll(ofSettings(services, scope)));
        services.find(CycleManager.class)
                .map(CycleManager::status)
                .ifPresent(status -> status.domains().stream()
                        .filter(domain -> domain.oldestReader().compareTo(status.timeout()) > 0)
                        .forEach(domain -> problems.add(new Health(
                                false,
                                "a reader has stalled cycle domain '" + domain.name() + "' for "
                                        + domain.oldestReader().toMillis() + "ms"))));
        return problems;
    }

    /** The problems of the store that the services find. */
    public static List<Health> ofStore(Services services) {
        String subject = "the store '" + services.storeName() + "' ";
        Optional<Store> store = services.find(Store.class);
        List<Health> problems = new ArrayList<>();
        services.storeProblems().forEach(problem -> problems.add(new Health(store.isEmpty(), problem)));
        if (store.isPresent()) {
            problems.addAll(ofStorage(subject, store.get()));
        } else if (problems.isEmpty()) {
            problems.add(new Health(true, subject + "is not running"));
        }
        problems.addAll(ofSettings(services, "store"));
        return problems;
    }

    private static List<Health> ofStorage(String subject, Store store) {
        Map<String, Long> figures;
        try {
            figures = store.statistics();
        } catch (StoreException failure) {
            return List.of(new Health(true, subject + "does not answer: " + failure.getMessage()));
        }
        List<Health> problems = new ArrayList<>();
        ALARMS.stream()
                .filter(alarm -> figures.getOrDefault(alarm.getKey(), 0L) > 0)
                .forEach(alarm -> problems.add(new Health(true, subject + alarm.getValue())));
        long lag = figures.getOrDefault("checkpoint.lag.millis", 0L);
        if (lag > LONGEST_CHECKPOINT_LAG.toMillis()) {
            problems.add(new Health(false, subject + "has a checkpoint that is " + lag / 1000 + "s behind"));
        }
        return problems;
    }

    private static List<Health> ofSettings(Services services, String scope) {
        return new Settings(services)
                .mistakesIn(scope).stream()
                        .map(mistake -> new Health(false, mistake))
                        .toList();
    }
}
