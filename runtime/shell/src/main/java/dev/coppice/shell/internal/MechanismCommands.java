package dev.coppice.shell.internal;

import dev.coppice.cycle.CycleManager;
import dev.coppice.cycle.CycleStatus;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.PrefetchStatus;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The {@code cycle:} and {@code prefetch:} commands. */
final class MechanismCommands {
    private MechanismCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "cycle:stats",
                        "[--json]",
                        "List each cycle domain's garbage and oldest reader",
                        MechanismCommands::cycles),
                new Command(
                        "cycle:pump",
                        "",
                        "Wait for the present readers, and run every pending clean-up",
                        call -> call.services().require(CycleManager.class).barrier()),
                new Command(
                        "prefetch:stats",
                        "[--json]",
                        "Show hits, waits and misses, and what became of the hints",
                        MechanismCommands::prefetch));
    }

    private static void cycles(Call call) {
        CycleStatus status = call.services().require(CycleManager.class).status();
        Table table = call.out().table("domain", "strategy", "pending", "cleaned", "failed", "oldestReaderMillis");
        status.domains()
                .forEach(domain -> table.row(
                        domain.name(),
                        status.strategy(),
                        domain.pending(),
                        domain.cleaned(),
                        domain.failed(),
                        domain.oldestReader().toMillis()));
        table.end();
    }

    private static void prefetch(Call call) {
        PrefetchStatus status = call.services().require(PrefetchService.class).status();
        Map<String, Object> figures = new LinkedHashMap<>(Map.of("strategy", status.strategy()));
        figures.putAll(status.statistics());
        call.out().properties("figure", figures);
    }
}
