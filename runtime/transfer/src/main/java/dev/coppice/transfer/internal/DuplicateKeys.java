package dev.coppice.transfer.internal;

import dev.coppice.support.Wtf8;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the records that share a key. When the keys outgrow their memory they are partitioned by hash into temporary files,
 * each of which is then small enough to search alone.
 */
final class DuplicateKeys implements Closeable {
    private static final int PARTITION_BITS = 7;
    private static final int ENTRY_OVERHEAD = 96;

    record Use(String key, int record, long line) {}

    /** The first place in the file where a key comes again. */
    record Clash(Use first, Use second) {}

    private record Partition(Path file, DataOutputStream out) {}

    private final boolean keepLast;
    private final long memoryLimit;
    private final List<Use> inMemory = new ArrayList<>();
    private final List<Partition> partitions = new ArrayList<>();
    private final BitSet duplicates = new BitSet();
    private long bytes;
    private @Nullable Clash clash;

    DuplicateKeys(boolean keepLast, long memoryLimit) {
        this.keepLast = keepLast;
        this.memoryLimit = memoryLimit;
    }

    void add(Use use) throws IOException {
        inMemory.add(use);
        bytes += ENTRY_OVERHEAD + 2L * use.key.length();
        if (bytes > memoryLimit) {
            spill();
        }
    }

    /** Returns the numbers of the records that are left out, since another has their key. */
    BitSet findDuplicates() throws IOException {
        if (partitions.isEmpty()) {
            Map<String, Use> kept = new HashMap<>();
            inMemory.forEach(use -> compare(use, kept));
        } else {
            spill();
            for (Partition partition : partitions) {
                partition.out.writeInt(-1);
                partition.out.close();
                search(partition.file);
            }
        }
        return duplicates;
    }

    @Nullable
    Clash firstClash() {
        return clash;
    }

    @Override
    public void close() throws IOException {
        IOException failure = null;
        for (Partition partition : partitions) {
            try (Closeable deletion = () -> Files.delete(partition.file)) {
                partition.out.close();
            } catch (IOException e) {
                failure = e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    private void spill() throws IOException {
        while (partitions.size() < 1 << PARTITION_BITS) {
            Path file = Files.createTempFile("coppice-keys", null);
            partitions.add(new Partition(
                    file, new DataOutputStream(new BufferedOutputStream(new FileOutputStream(file.toFile())))));
        }
        for (Use use : inMemory) {
            DataOutputStream out =
                    partitions.get((use.key.hashCode() * 0x9E3779B9) >>> (Integer.SIZE - PARTITION_BITS)).out;
            byte[] key = Wtf8.encode(use.key);
            out.writeInt(key.length);
            out.write(key);
            out.writeInt(use.record);
            out.writeLong(use.line);
        }
        inMemory.clear();
        bytes = 0;
    }

    private void search(Path file) throws IOException {
        Map<String, Use> kept = new HashMap<>();
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(new FileInputStream(file.toFile())))) {
            for (int length = in.readInt(); length >= 0; length = in.readInt()) {
                compare(new Use(Wtf8.decode(in.readNBytes(length), 0, length), in.readInt(), in.readLong()), kept);
            }
        }
    }

    private void compare(Use use, Map<String, Use> kept) {
        Use earlier = keepLast ? kept.put(use.key, use) : kept.putIfAbsent(use.key, use);
        if (earlier != null) {
            duplicates.set(keepLast ? earlier.record : use.record);
            if (clash == null || use.record < clash.second.record) {
                clash = new Clash(earlier, use);
            }
        }
    }
}
