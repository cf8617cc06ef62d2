package dev.coppice.shell.internal.load;

import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Swaps the strategy of one mechanism after another through Configuration Admin, and puts them all back when closed. */
final class Swapper implements AutoCloseable {
    private final Services services;
    private final Settings settings;
    private final Map<Setting, String> original = new LinkedHashMap<>();
    private final long completedBefore;
    private int turn;

    Swapper(Services services) {
        this.services = services;
        this.settings = new Settings(services);
        Setting.ALL.stream()
                .filter(Setting::isStrategy)
                .forEach(setting -> settings.inForce(setting).ifPresent(name -> original.put(setting, name)));
        this.completedBefore = completedEver();
    }

    /** Starts the next swap, unless that mechanism is still finishing its previous one, and returns the new strategy. */
    Optional<String> swapNext() {
        Setting setting = List.copyOf(original.keySet()).get(turn++ % original.size());
        return Report.of(setting.scope(), services)
                .filter(report -> !report.figures().containsKey(setting.scope() + ".swap.from"))
                .map(report -> {
                    List<String> names = report.strategies();
                    String next = names.get((names.indexOf(report.settings().get(setting.key())) + 1) % names.size());
                    settings.change(setting, next);
                    return next;
                });
    }

    /** Counts the swaps completed since this was made. One is complete when its old strategy has no user left. */
    long completed() {
        return completedEver() - completedBefore;
    }

    @Override
    public void close() {
        original.forEach((setting, name) -> {
            if (!settings.inForce(setting).orElse(name).equals(name)) {
                settings.change(setting, name);
            }
        });
    }

    private long completedEver() {
        Map<String, Object> figures = Report.allFigures(services);
        return Report.MECHANISMS.stream()
                .mapToLong(scope -> (Long) figures.getOrDefault(scope + ".swaps", 0L))
                .sum();
    }
}
