package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.storage.Commit;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/**
 * A disk storage on a simulated disk, which does nothing in the background unless its limits are reached. Commit n
 * creates {@code /n} and overwrites {@code /last}, so the content shows which commits are there, and whether whole.
 */
final class Rig {
    private static final Fqn LAST = Fqn.of("last");
    private static final Duration NEVER = Duration.ofDays(1);

    final SimulatedDisk disk = new SimulatedDisk();
    final SimulatedTable table = new SimulatedTable(disk);
    DiskLimits limits = limits(Integer.MAX_VALUE);
    DiskStorage storage;

    static DiskLimits limits(long dirtyBytes) {
        return new DiskLimits(8192, dirtyBytes, 1 << 20, NEVER, NEVER);
    }

    void open() throws IOException {
        storage = new DiskStorage(disk, table, limits, () -> {});
    }

    void commit(int count) {
        long first = storage.lastCommit() + 1;
        Stores.commit(
                storage,
                LongStream.range(first, first + count)
                        .mapToObj(number -> new Commit(number, writesOf(number)))
                        .toArray(Commit[]::new));
    }

    static List<Commit.Write> writesOf(long number) {
        return List.of(
                new Commit.Write(Commit.Kind.CREATE, Fqn.of("" + number), content(number)),
                new Commit.Write(number == 1 ? Commit.Kind.CREATE : Commit.Kind.UPDATE, LAST, content(number)));
    }

    /** Ends the storage's threads without letting it touch the disk again. */
    void kill() {
        disk.fault = operation -> {
            throw new SimulatedDisk.PowerCut();
        };
        try {
            if (storage != null) {
                storage.close();
            }
        } catch (StorageException expected) {
            // The disk is gone.
        }
        storage = null;
        disk.fault = operation -> {};
    }

    /** Checks that the storage holds exactly the commits up to some number, each whole, and returns that number. */
    long verify() {
        long last = storage.lastCommit();
        List<StoredNode> nodes =
                storage.scan(Fqn.ROOT, Fqn.of("", ""), Integer.MAX_VALUE - 1).nodes();
        assertThat(nodes).hasSize(last == 0 ? 0 : (int) last + 1);
        for (StoredNode node : nodes) {
            long number =
                    node.path().equals(LAST) ? last : Long.parseLong(node.path().name());
            assertThat(node.version()).isEqualTo(number).isLessThanOrEqualTo(last);
            assertThat(Arrays.equals(node.attributes(), content(number))).isTrue();
        }
        return last;
    }

    private static byte[] content(long number) {
        byte[] bytes = new byte[number % 17 == 0 ? 5000 : 300];
        Arrays.fill(bytes, (byte) number);
        return bytes;
    }
}
