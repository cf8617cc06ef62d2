package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.ProgressBar;
import dev.coppice.storage.StorageProvider;
import dev.coppice.store.Store;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;

/** The {@code store:} commands that work on a store's files. */
final class DiskCommands {
    private static final String DISK_BYTES = "disk.bytes";

    private DiskCommands() {}

    static List<Command> all() {
        return List.of(
                new Command("store:compact", "", """
                        Give back the space of overwritten and removed nodes now, while others go on
                        The store also does this by itself, a little at a time.""", DiskCommands::compact),
                new Command("store:salvage", "FOLDER FILE", """
                        Write all that is sound in a closed store to a backup, and list what is lost
                        It works on a store that will not open, and changes nothing in FOLDER. Restore FILE into an empty store;
                        its indexes are built again then.""", DiskCommands::salvage));
    }

    private static void compact(Call call) {
        Store store = call.store();
        Long before = store.statistics().get(DISK_BYTES);
        store.compact(new ProgressBar(call.out()).labelled("compacting"));
        Long after = store.statistics().get(DISK_BYTES);
        call.out()
                .message(
                        before == null || after == null
                                ? "this store keeps no files to compact"
                                : String.format(Locale.ROOT, "compacted from %,d to %,d bytes", before, after));
    }

    private static void salvage(Call call) {
        StorageProvider disk = call.services().all(StorageProvider.class).stream()
                .filter(provider -> provider.name().equals("disk"))
                .findFirst()
                .orElseThrow(() -> new CommandException("the disk storage is not running; start its bundle"));
        AtomicLong losses = new AtomicLong();
        long nodes = disk.salvage(
                call.file(0),
                call.file(1),
                loss -> {
                    losses.incrementAndGet();
                    call.out().line("lost: " + loss);
                },
                new ProgressBar(call.out()).labelled("salvaging"));
        call.out()
                .message("salvaged " + nodes + " nodes to " + call.operand(1) + "; "
                        + (losses.get() == 0
                                ? "nothing is lost"
                                : losses.get() == 1 ? "1 part is lost" : losses + " parts are lost"));
    }
}
