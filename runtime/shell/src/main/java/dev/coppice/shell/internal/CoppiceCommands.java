package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.shell.internal.load.LoadCommand;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** The commands for settings and status. */
final class CoppiceCommands {
    private static final long RATE_NANOS = 200_000_000;

    private CoppiceCommands() {}

    static List<Command> all() {
        return List.of(
                new Command("coppice:config", "[KEY] [VALUE] [--json]", """
                        List the settings in force, show one, or set one
                        A new value is kept. The command returns once new work uses it, and does not wait for open transactions.""", CoppiceCommands::config),
                new Command(
                        "coppice:status",
                        "[--json]",
                        "Show the strategies in force, swaps under way, sizes and rates",
                        CoppiceCommands::status),
                LoadCommand.COMMAND);
    }

    private static void config(Call call) {
        Settings settings = new Settings(call.services());
        if (call.operands().isEmpty()) {
            call.out().properties("key", settings.inForce());
            return;
        }
        Setting setting = Setting.of(call.operand(0));
        if (call.operands().size() == 1) {
            call.out()
                    .value(settings.inForce(setting)
                            .orElseThrow(() ->
                                    new CommandException(setting.key() + " is not set, or its part is not running")));
            return;
        }
        settings.changeAndKeep(setting, call.operand(1));
        if (!setting.live()) {
            call.out().message("note: " + setting.key() + " takes effect at the next start");
        }
    }

    private static void status(Call call) {
        long start = System.nanoTime();
        Object commitsBefore = Report.allFigures(call.services()).get("store.commits");
        LockSupport.parkNanos(RATE_NANOS);
        Map<String, Object> figures = Report.allFigures(call.services());
        figures.put("health", Health.summary(Health.ofEverything(call.services())));
        if (commitsBefore instanceof Long before && figures.get("store.commits") instanceof Long after) {
            figures.put("store.commits.perSecond", Math.round((after - before) * 1e9 / (System.nanoTime() - start)));
        }
        call.out().properties("figure", figures);
    }
}
