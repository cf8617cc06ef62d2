package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Progress;
import dev.coppice.store.internal.keys.PathKeys;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads what is sound in a folder of format 1. The migration refuses a damaged one, so this is its way forward. */
public final class FormatOneSalvage implements DamageListener {
    private static final long REPORT_BYTES = 1 << 20;

    private final Consumer<String> lost;

    private FormatOneSalvage(Consumer<String> lost) {
        this.lost = lost;
    }

    /** Hands on the sound nodes in the order of their keys and a sentence for each loss, and returns the nodes' number. */
    public static long scan(Folder folder, Consumer<StoredNode> sound, Consumer<String> lost, Progress progress)
            throws IOException {
        PathKeys.Decoder paths = new PathKeys.Decoder();
        try (FormatOneReader reader = new FormatOneReader(folder, new FormatOneSalvage(lost))) {
            long nodes = reader.forEach(
                    row -> sound.accept(new StoredNode(paths.decode(row.key()), row.version(), row.attributes())),
                    REPORT_BYTES,
                    progress);
            progress.report(reader.sizeInBytes(), reader.sizeInBytes());
            return nodes;
        }
    }

    @Override
    public void damaged(String description) {
        lost.accept(description + "; any node may lack the changes that are lost with it");
    }

    @Override
    public void lostRows(String description, byte @Nullable [] after, byte @Nullable [] before) {
        KeyRange range = new KeyRange(
                after == null ? KeyRange.ALL.from() : KeyRange.of(after).to(),
                before == null ? KeyRange.ALL.to() : before);
        lost.accept(description + ", so it cannot tell of " + range.describe());
    }
}
