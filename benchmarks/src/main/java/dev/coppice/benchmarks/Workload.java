package dev.coppice.benchmarks;

import dev.coppice.benchmarks.report.Sample;
import dev.coppice.benchmarks.report.Unit;
import dev.coppice.benchmarks.workloads.ClusterRig;
import dev.coppice.benchmarks.workloads.ColdQueries;
import dev.coppice.benchmarks.workloads.Dataset;
import dev.coppice.benchmarks.workloads.Ends;
import dev.coppice.benchmarks.workloads.Measure;
import java.util.List;

/**
 * One row of a table.
 *
 * @param variants Coppice's first, and then what it is compared with
 */
record Workload(String suite, String name, int threads, Unit unit, List<String> variants, Method method) {
    /** How one round of one variant is run. */
    sealed interface Method {}

    /**
     * On a loaded engine, in a {@link Worker}.
     *
     * @param warmsUp false for the measures that start from an empty folder or a closed engine
     * @param farBehind the peers that a quick run leaves out
     */
    record OnEngine(Dataset dataset, Measure measure, boolean warmsUp, List<String> farBehind) implements Method {}

    /** On PostgreSQL, by processes that divide the threads. */
    record OnPostgres(ClusterRig.Operation operation, int processes) implements Method {}

    /** On the stores of {@link Ends}, in the runner's own JVM. */
    record OnEnds(Ends.Way way) implements Method {}

    /** On the stores of {@link ColdQueries}, in the runner's own JVM. */
    record OnColdStore(ColdQueries.Way way) implements Method {}

    /** By JMH, in a new JVM. */
    record ByJmh(String benchmark) implements Method {}

    /** In the runner's own JVM. */
    non-sealed interface Directly extends Method {
        Sample run(String variant) throws Exception;
    }
}
