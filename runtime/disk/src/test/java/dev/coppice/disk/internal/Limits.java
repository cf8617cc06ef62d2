package dev.coppice.disk.internal;

import dev.coppice.disk.internal.merge.Tiers;
import dev.coppice.disk.internal.run.TableSizes;
import dev.coppice.disk.internal.table.Layout;
import java.time.Duration;

/** Limits for tests. */
final class Limits {
    static final Duration NEVER = Duration.ofDays(1);

    /** A few entries to a block, a few blocks to a section, a few sections to a table. */
    static final Layout TINY_LAYOUT = new Layout(96, 6, 120);

    private Limits() {}

    /** So small that a few dozen commits reach every level, and indexes are evicted all the time. */
    static DiskLimits tiny(long memtableBytes, Duration interval) {
        return new DiskLimits(
                memtableBytes,
                8192,
                8192,
                4096,
                TINY_LAYOUT,
                new TableSizes(1024, 2048),
                new Tiers(3, 256),
                interval,
                interval);
    }

    /** For a whole store on a real disk, with constant checkpoints and merges. */
    static DiskLimits busy() {
        Duration interval = Duration.ofMillis(50);
        return new DiskLimits(
                128 << 10,
                64 << 10,
                32 << 10,
                32 << 10,
                new Layout(256, 32, 1024),
                new TableSizes(16 << 10, 256 << 10),
                new Tiers(3, 1024),
                interval,
                interval);
    }

    /** The standard layout, with tables of 64 KB, and nothing on a timer. */
    static DiskLimits small() {
        return small(64 << 10);
    }

    static DiskLimits small(int tableBytes) {
        return new DiskLimits(
                256 << 10,
                256 << 10,
                32 << 10,
                1 << 20,
                Layout.STANDARD,
                new TableSizes(tableBytes, tableBytes),
                new Tiers(6, 4096),
                NEVER,
                NEVER);
    }
}
