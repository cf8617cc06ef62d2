package dev.coppice.benchmarks.workloads;

import dev.coppice.embed.Coppice;
import dev.coppice.query.Definition;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Finds the ten of a million nodes on disk that have one value. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and calls the set-up.
public class Querying {
    private static final int NODES = 1_000_000;
    private static final Fqn TOP = Fqn.of("nodes");

    @Param("index")
    public String variant;

    private Path folder;
    private Coppice coppice;

    @Setup
    public void load() throws IOException {
        folder = Scratch.create();
        coppice = Coppice.open(folder).set("store.durability", "write");
        for (int batch = 0; batch < NODES; batch += 1000) {
            int first = batch;
            coppice.store()
                    .update(
                            Isolation.READ_COMMITTED,
                            tx -> IntStream.range(first, first + 1000)
                                    .forEach(i -> tx.put(TOP.child("n" + i), "group", i % (NODES / 10))));
        }
        if (variant.equals("index")) {
            coppice.queries().create(new Definition.Index("by_group", TOP, "group", false));
        }
        // Reopening ends the checkpoints.
        coppice.close();
        coppice = Coppice.open(folder);
    }

    @TearDown
    public void discard() throws IOException {
        coppice.close();
        Scratch.delete(folder);
    }

    @Benchmark
    public void count() {
        long found = coppice.queries()
                .count(Query.from(TOP)
                        .where("group == $g")
                        .with("g", ThreadLocalRandom.current().nextInt(NODES / 10)));
        if (found != 10) {
            throw new AssertionError("found " + found);
        }
    }
}
