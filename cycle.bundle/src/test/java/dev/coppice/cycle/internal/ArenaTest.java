package dev.coppice.cycle.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.cycle.Arena;
import dev.coppice.cycle.CycleLock;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArenaTest extends CycleFixture {
    private static final int CAPACITY = 256 << 10;

    private final Arena arena = domain.newArena(CAPACITY);

    @Test
    void everyLengthIsReadBackAndEmptySlabsServeOtherSizes() {
        Random random = new Random(1);
        for (int length = 0; length <= Arena.MAX_LENGTH; length += 1 + length / 50) {
            byte[] bytes = new byte[length];
            random.nextBytes(bytes);
            long handle = arena.store(bytes);
            try (CycleLock lock = domain.lock()) {
                assertThat(arena.read(handle)).isEqualTo(bytes);
            }
            arena.free(handle);
            domain.barrier();
        }
        assertThat(arena.usedBytes()).isZero();
        assertThat(arena.store(new byte[Arena.MAX_LENGTH])).isNotEqualTo(Arena.NONE);
        assertThat(arena.store(new byte[Arena.MAX_LENGTH + 1])).isEqualTo(Arena.NONE);
    }

    @Test
    void usedBytesCountSlotsAndReservedBytesCountSlabs() {
        long small = arena.store(new byte[1]);
        arena.store(new byte[1100]);
        assertThat(arena.usedBytes()).isEqualTo(32 + 1280);
        assertThat(arena.reservedBytes()).isEqualTo(2 << 16);
        arena.free(small);
        domain.barrier();
        assertThat(arena.usedBytes()).isEqualTo(1280);
    }

    @Test
    void everySlotOfASlabIsUsedAndAFullArenaReclaimsFreedSlotsByItself() {
        Arena oneSlab = domain.newArena(1 << 16);
        long[] handles =
                LongStream.range(0, 4).map(i -> oneSlab.store(new byte[16_000])).toArray();
        assertThat(handles).doesNotContain(Arena.NONE).doesNotHaveDuplicates();
        assertThat(oneSlab.store(new byte[16_000])).isEqualTo(Arena.NONE);
        // Keeps the manager's thread busy, so that only the call of store can reclaim the slot.
        Gate busy = new Gate();
        manager.newDomain("other").retire(busy);
        busy.awaitArrival();

        oneSlab.free(handles[2]);
        long reused = oneSlab.store(new byte[16_000]);

        busy.open();
        assertThat(reused).isEqualTo(handles[2]);
    }

    @Test
    void aCapacityMustFitInAHandleAndAHandleInTheArena() {
        assertThat(domain.newArena(0).store(new byte[1])).isEqualTo(Arena.NONE);
        assertThatThrownBy(() -> domain.newArena(-1)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> domain.newArena(1L << Arena.HANDLE_BITS)).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> arena.free(Arena.NONE)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void readingNeedsACycleLock() {
        long handle = arena.store(new byte[1]);
        assertThatThrownBy(() -> arena.read(handle)).isInstanceOf(IllegalStateException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void freedSlotsAreReusedAlthoughAFormerReaderIsIdle(String strategy) {
        use(strategy);
        Gate idle = new Gate();
        Background.run(() -> {
            domain.lock().close();
            idle.run();
        });
        idle.awaitArrival();
        for (int i = 0; i < 50_000; i++) {
            long handle = arena.store(new byte[100 + i % 3 * 400]);
            if (handle == Arena.NONE) {
                domain.barrier();
                handle = arena.store(new byte[100]);
            }
            arena.free(handle);
        }
        domain.barrier();
        assertThat(arena.usedBytes()).isZero();
        assertThat(arena.reservedBytes()).isLessThanOrEqualTo(CAPACITY);
        idle.open();
    }

    @Test
    void aStrategyThatIgnoresReadersLetsThemReadAReusedSlot() {
        manager.strategies().offer(new TestStrategy("ignoresReaders", () -> {}, true));
        use("ignoresReaders");
        assertThat(corruptReads(() -> {}, Executors.defaultThreadFactory())).isPositive();
    }

    @ParameterizedTest
    @ValueSource(strings = {"global", "mini"})
    void aReaderNeverReadsAReusedSlot(String strategy) {
        use(strategy);
        assertThat(corruptReads(() -> {}, Executors.defaultThreadFactory())).isZero();
    }

    @Test
    void aReaderNeverReadsAReusedSlotWhileStrategiesAreSwapped() {
        AtomicInteger turn = new AtomicInteger();
        assertThat(corruptReads(
                        () -> use(turn.incrementAndGet() % 2 == 0 ? "global" : "mini"),
                        Executors.defaultThreadFactory()))
                .isZero();
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_21)
    void aReaderOnAVirtualThreadNeverReadsAReusedSlot() throws ReflectiveOperationException {
        Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
        ThreadFactory virtual = (ThreadFactory)
                Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
        use("mini");
        assertThat(corruptReads(() -> {}, virtual)).isZero();
    }

    /** A writer replaces one record over and over. Now and then a reader holds on until it has done so twice. */
    private int corruptReads(Runnable betweenWrites, ThreadFactory threads) {
        record Link(long handle, int serial) {}
        AtomicReference<Link> link = new AtomicReference<>(new Link(arena.store(record(0)), 0));
        AtomicInteger attempts = new AtomicInteger();
        AtomicInteger corrupt = new AtomicInteger();
        Runnable reading = () -> {
            for (int i = 0; i < 40_000; i++) {
                try (CycleLock lock = domain.lock()) {
                    Link seen = link.get();
                    for (int from = attempts.get(); i % 1000 == 0 && attempts.get() < from + 3; ) {
                        LockSupport.parkNanos(1);
                    }
                    corrupt.addAndGet(Arrays.equals(arena.read(seen.handle), record(seen.serial)) ? 0 : 1);
                } catch (IndexOutOfBoundsException garbageLength) {
                    corrupt.incrementAndGet();
                }
            }
        };
        List<Thread> readers = List.of(threads.newThread(reading), threads.newThread(reading));
        readers.forEach(Thread::start);
        while (readers.stream().anyMatch(Thread::isAlive)) {
            int serial = attempts.incrementAndGet();
            long handle = arena.store(record(serial));
            if (handle != Arena.NONE) {
                arena.free(link.getAndSet(new Link(handle, serial)).handle);
            }
            betweenWrites.run();
        }
        return corrupt.get();
    }

    private static byte[] record(int serial) {
        return ByteBuffer.allocate(64).putInt(serial).putInt(60, serial).array();
    }
}
