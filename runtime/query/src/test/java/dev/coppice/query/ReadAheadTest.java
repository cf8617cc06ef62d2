package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.prefetch.Results;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A long result over a slow storage has the prefetch service's threads read for it. */
class ReadAheadTest extends QueryFixture {
    private static final int ROWS = 16_000;

    @ParameterizedTest(name = "{0}")
    @ValueSource(strings = {"scan", "index range", "index value"})
    void aLongResultIsReadAheadAndLeavesNoHintBehind(String way) {
        store.update(tx -> IntStream.range(0, ROWS).forEach(i -> tx.put(TOP.child("n" + i), "v", 1)));
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        stop();
        start();
        Thread reader = Thread.currentThread();
        CountDownLatch readAhead = new CountDownLatch(1);
        Runnable slowRead = () -> {
            if (Thread.currentThread().getName().startsWith("coppice-prefetch")) {
                readAhead.countDown();
            } else if (Thread.currentThread() == reader && readAhead.getCount() > 0) {
                LockSupport.parkNanos(300_000);
            }
        };
        if (way.equals("scan")) {
            storage.beforeScan = slowRead;
        } else {
            storage.afterRead = slowRead;
        }

        String filter = way.equals("scan") ? "" : way.equals("index range") ? "v > 0" : "v == 1";
        try (Results<Row> rows = queries.select(where(filter))) {
            // The reader takes over each hint that no worker has started. So it stops far from the end, with hints left
            // for them.
            assertThat(rows.stream().map(Row::name).limit(ROWS / 2).distinct().count())
                    .isEqualTo(ROWS / 2);
            Background.until(() -> readAhead.getCount() == 0);
        }
        Background.until(() -> Stream.of("queued", "fetching", "ready")
                .allMatch(size -> Stores.PREFETCH.status().statistics().get(size) == 0));
    }
}
