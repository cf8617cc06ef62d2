package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Records;
import dev.coppice.benchmarks.report.Sample;
import dev.coppice.embed.Coppice;
import dev.coppice.embed.CoppiceBuilder;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.store.Fqn;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Selects 40,000 rows from a store that has just been opened. On disk, its files are not in the kernel's page cache either. */
public final class ColdQueries implements AutoCloseable {
    private static final int ROWS = 40_000;
    private static final int BODY_BYTES = 1000;
    private static final int BATCH = 1000;
    private static final int WARM_UP_QUERIES = 4;
    private static final Fqn TOP = Fqn.of("rows");

    /** A prime, so that the index leads to the rows in scattered order. */
    private static final long STRIDE = 7919;

    /** Where the rows are, and how the query finds them. */
    public enum Way {
        SCAN_DISK,
        INDEX_DISK,
        SCAN_POSTGRES,
        INDEX_POSTGRES
    }

    private final Set<String> warm = new HashSet<>();
    private @Nullable Path folder;
    private @Nullable EmbeddedPostgres server;

    /** Gives the rows a second. The variant is a setting. */
    public Sample run(Way way, String variant) throws IOException {
        for (int i = warm.add(way + variant) ? WARM_UP_QUERIES : 0; i > 0; i--) {
            select(way, variant);
        }
        return new Sample(select(way, variant));
    }

    @Override
    public void close() throws IOException {
        if (folder != null) {
            Scratch.delete(folder);
            folder = null;
        }
        if (server != null) {
            server.close();
            server = null;
        }
    }

    private double select(Way way, String variant) throws IOException {
        String[] setting = variant.split("=", 2);
        CoppiceBuilder builder = Coppice.builder().set(setting[0], setting[1]);
        boolean onDisk = way == Way.SCAN_DISK || way == Way.INDEX_DISK;
        boolean byIndex = way == Way.INDEX_DISK || way == Way.INDEX_POSTGRES;
        try (Coppice coppice = onDisk ? builder.open(coldFolder()) : builder.openPostgres(url())) {
            long start = System.nanoTime();
            long sum = 0;
            try (Results<Row> rows =
                    coppice.queries().select(Query.from(TOP).where(byIndex ? "rank >= 0" : "bytes > 0"))) {
                for (Row row : rows) {
                    sum += row.getLong("rank");
                }
            }
            if (sum != (long) ROWS * (ROWS - 1) / 2) {
                throw new AssertionError(way + " read the wrong rows");
            }
            return ROWS * 1e9 / (System.nanoTime() - start);
        }
    }

    private Path coldFolder() throws IOException {
        if (folder == null) {
            folder = Scratch.create();
            try (Coppice coppice = Coppice.open(folder)) {
                load(coppice);
            }
        }
        Kernel.evict(folder);
        return folder;
    }

    private String url() throws IOException {
        boolean isNew = server == null;
        if (server == null) {
            server = ClusterRig.startServer();
        }
        String url = ClusterRig.urlOf(server);
        if (isNew) {
            try (Coppice coppice = Coppice.builder().openPostgres(url)) {
                load(coppice);
            }
        }
        return url;
    }

    private static void load(Coppice coppice) {
        coppice.queries().create(new Definition.Index("by_rank", TOP, "rank", false));
        for (int batch = 0; batch < ROWS; batch += BATCH) {
            int first = batch;
            coppice.store()
                    .update(tx -> IntStream.range(first, first + BATCH)
                            .forEach(i -> tx.put(
                                    TOP.child("r" + i),
                                    Map.of(
                                            "rank",
                                            i * STRIDE % ROWS,
                                            "bytes",
                                            BODY_BYTES,
                                            "body",
                                            Records.random(BODY_BYTES)))));
        }
    }
}
