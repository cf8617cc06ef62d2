package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import java.io.IOException;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** An engine with 100,000 records. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and calls the set-up.
public abstract class Loaded {
    @Param("coppice")
    public String variant;

    @Param("LOGGED")
    public Engine.Durability durability;

    @Param("256")
    public long cacheMegabytes;

    Engine engine;

    private Path folder;

    final void load(boolean accounts) throws Exception {
        folder = Scratch.create();
        engine = Engine.open(variant, new Engine.Setup(durability, cacheMegabytes << 20, folder));
        for (int first = 0; first < Engine.ACCOUNTS; first += 1000) {
            engine.insert(first, first + 1000, accounts);
        }
        engine.settle();
    }

    final void discard() throws IOException {
        engine.close();
        Scratch.delete(folder);
    }
}
