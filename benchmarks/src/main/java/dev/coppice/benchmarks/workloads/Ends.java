package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.report.Sample;
import dev.coppice.embed.Coppice;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.store.Fqn;
import dev.coppice.store.Nodes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Reads ten events from one end, or the middle, of a million or of a thousand. Each variant has its own store on disk. */
public final class Ends implements AutoCloseable {
    private static final Fqn EVENTS = Fqn.of("events");
    private static final Query ALL = Query.from(EVENTS);
    private static final int BATCH = 1000;
    private static final int TEN = 10;

    /** Which ten are read. */
    public enum Way {
        FIRST_BY_NAME,
        LAST_BY_NAME,
        FIRST_BY_INDEX,
        LAST_BY_INDEX,
        MIDDLE_PAGE,
        LAST_IN_RANGE
    }

    /** The token is that of the page which starts in the middle. */
    private record Loaded(Coppice coppice, Path folder, int events, String token) {}

    private final Map<String, Loaded> stores = new HashMap<>();
    private final Set<String> warm = new HashSet<>();

    /** Gives the reads a second. The variant is {@code million}, {@code thousand} or {@code thousand-unindexed}. */
    public Sample run(Way way, String variant, Duration length) throws IOException {
        Loaded loaded = stores.get(variant);
        if (loaded == null) {
            loaded = load(variant.equals("million") ? 1_000_000 : 1000, !variant.endsWith("unindexed"));
            stores.put(variant, loaded);
        }
        if (warm.add(way + variant)) {
            repeat(way, loaded, length.multipliedBy(2));
        }
        return new Sample(repeat(way, loaded, length));
    }

    @Override
    public void close() throws IOException {
        for (Loaded loaded : stores.values()) {
            loaded.coppice.close();
            Scratch.delete(loaded.folder);
        }
        stores.clear();
        warm.clear();
    }

    private static double repeat(Way way, Loaded loaded, Duration length) {
        long first = switch (way) {
            case FIRST_BY_NAME, FIRST_BY_INDEX -> 0;
            case MIDDLE_PAGE -> loaded.events / 2;
            case LAST_BY_NAME, LAST_BY_INDEX, LAST_IN_RANGE -> loaded.events - TEN;
        };
        long expected = first * TEN + TEN * (TEN - 1) / 2;
        long start = System.nanoTime();
        long reads = 0;
        for (; System.nanoTime() - start < length.toNanos(); reads++) {
            if (sumOfTimes(way, loaded) != expected) {
                throw new AssertionError(way + " read the wrong events");
            }
        }
        return reads * 1e9 / (System.nanoTime() - start);
    }

    private static long sumOfTimes(Way way, Loaded loaded) {
        Coppice coppice = loaded.coppice;
        return switch (way) {
            case FIRST_BY_NAME -> sumOf(coppice.store().children(EVENTS));
            case LAST_BY_NAME -> sumOf(coppice.store().children(EVENTS).reversed());
            case FIRST_BY_INDEX -> select(coppice, ALL.orderBy("time"));
            case LAST_BY_INDEX -> select(coppice, ALL.orderByDescending("time"));
            case LAST_IN_RANGE ->
                select(coppice, ALL.where("time > $least").with("least", TEN).orderByDescending("time"));
            case MIDDLE_PAGE ->
                sumOf(coppice.queries()
                        .page(ALL.orderBy("time").limit(TEN), loaded.token)
                        .rows());
        };
    }

    private static long select(Coppice coppice, Query query) {
        try (Results<Row> rows = coppice.queries().select(query.limit(TEN))) {
            return sumOf(rows);
        }
    }

    private static long sumOf(Nodes events) {
        return events.stream()
                .limit(TEN)
                .mapToLong(event -> event.getLong("time"))
                .sum();
    }

    private static long sumOf(List<Row> events) {
        return events.stream().mapToLong(event -> event.getLong("time")).sum();
    }

    private static Loaded load(int events, boolean indexed) throws IOException {
        Path folder = Scratch.create();
        String token;
        try (Coppice loading = Coppice.open(folder).set("store.durability", "write")) {
            if (indexed) {
                loading.queries().create(new Definition.Index("by_time", EVENTS, "time", false));
            }
            for (int batch = 0; batch < events; batch += BATCH) {
                int first = batch;
                loading.store()
                        .update(tx -> IntStream.range(first, first + BATCH)
                                .forEach(i -> tx.put(EVENTS.child("e" + (10_000_000 + i)), "time", i)));
            }
            Query pages = ALL.orderBy("time").limit(BATCH / 2);
            token = loading.queries().page(pages).next().orElseThrow();
            for (int page = 1; page < events / BATCH; page++) {
                token = loading.queries().page(pages, token).next().orElseThrow();
            }
        }
        return new Loaded(Coppice.open(folder), folder, events, token);
    }
}
