package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import dev.coppice.benchmarks.report.Sample;

/** What loading and changing records costs in time, space and wear. Each public method is a {@link Measure}. */
public final class Footprint {
    private static final int LOGGED_TRANSFERS = 100_000;
    private static final int SYNCED_TRANSFERS = 4000;

    private Footprint() {}

    public static Sample recordsLoadedASecond(Subject subject, Measure.Turn turn) throws Exception {
        return new Sample(
                subject.dataset().records() / subject.load(turn.round()).seconds());
    }

    public static Sample bytesForARecord(Subject subject, Measure.Turn turn) throws Exception {
        return new Sample((double) subject.load(turn.round()).bytesOnDisk()
                / subject.dataset().records());
    }

    public static Sample bytesOnDiskForAByte(Subject subject, Measure.Turn turn) throws Exception {
        return new Sample((double) subject.load(turn.round()).bytesOnDisk()
                / subject.dataset().plainBytes());
    }

    public static Sample bytesWrittenForAByteLoaded(Subject subject, Measure.Turn turn) throws Exception {
        return writtenOver(
                subject.load(turn.round()).bytesWritten(), subject.dataset().plainBytes());
    }

    /** A transfer commits two whole records. The count runs through closing, so that it includes the work put off. */
    public static Sample bytesWrittenForAByteChanged(Subject subject, Measure.Turn turn) throws Exception {
        Dataset dataset = subject.dataset();
        int transfers = dataset.durability() == Engine.Durability.SYNCED ? SYNCED_TRANSFERS : LOGGED_TRANSFERS;
        Engine engine = subject.engine();
        long before = Kernel.bytesWrittenUnder(subject.folder());
        subject.throughput()
                .counted(turn.threads(), transfers, () -> Accounts.transferAmong(engine, dataset.records()));
        subject.closeEngine();
        return writtenOver(
                Kernel.bytesWrittenUnder(subject.folder()) - before,
                2L * transfers * dataset.shape().plainBytes());
    }

    private static Sample writtenOver(long written, long committed) {
        if (written == 0) {
            throw new IllegalStateException("no write was counted; this needs Linux, and a folder on a block device");
        }
        return new Sample((double) written / committed);
    }
}
