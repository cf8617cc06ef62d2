package dev.coppice.shell.internal.control;

import dev.coppice.cycle.CycleManager;
import dev.coppice.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Something that needs an operator. A critical problem means that writes fail. */
public record Health(boolean critical, String problem) {
    private static final Duration LONGEST_CHECKPOINT_LAG = Duration.ofMinutes(1);

    /** Says {@code ok}, or what is wrong, in one line. */
    public static String summary(Services services) {
        return problems(services).stream()
                .map(Health::problem)
                .reduce((a, b) -> a + "; " + b)
                .orElse("ok");
    }

    /** Empty if all is well. */
    public static List<Health> problems(Services services) {
        List<Health> problems = new ArrayList<>();
        List<Store> stores = services.all(Store.class);
        if (stores.isEmpty()) {
            problems.add(new Health(true, "no store is running"));
        }
        for (Store store : stores) {
            Map<String, Long> figures = store.statistics();
            String folder = store.settings().getOrDefault("store.folder", "the store");
            if (figures.getOrDefault("disk.failing", 0L) > 0) {
                problems.add(new Health(true, "the disk under " + folder + " fails, or is full"));
            }
            long lag = figures.getOrDefault("checkpoint.lag.millis", 0L);
            if (lag > LONGEST_CHECKPOINT_LAG.toMillis()) {
                problems.add(new Health(false, "the checkpoint of " + folder + " is " + lag / 1000 + "s behind"));
            }
        }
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
}
