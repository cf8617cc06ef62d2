package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import dev.coppice.benchmarks.engines.Shape;

/** What an engine is loaded with, and the memory that it gets. Workloads with the same one share the loaded engines. */
public record Dataset(
        Shape shape, int records, Engine.Durability durability, int cacheMegabytes, int heapMegabytes, int copy) {
    public Dataset(Shape shape, int records, Engine.Durability durability, int cacheMegabytes, int heapMegabytes) {
        this(shape, records, durability, cacheMegabytes, heapMegabytes, 0);
    }

    /** The same data, for workloads that must not meet what others have done to it. */
    public Dataset loadedAnew() {
        return new Dataset(shape, records, durability, cacheMegabytes, heapMegabytes, copy + 1);
    }

    public Dataset withRecords(int count) {
        return new Dataset(shape, count, durability, cacheMegabytes, heapMegabytes, copy);
    }

    long cacheBytes() {
        return (long) cacheMegabytes << 20;
    }

    long plainBytes() {
        return (long) records * shape.plainBytes();
    }
}
