package dev.coppice.benchmarks;

import dev.coppice.benchmarks.engines.Engine;
import dev.coppice.benchmarks.report.Result;
import dev.coppice.benchmarks.report.Sample;
import dev.coppice.benchmarks.workloads.ClusterRig;
import dev.coppice.benchmarks.workloads.ColdQueries;
import dev.coppice.benchmarks.workloads.Dataset;
import dev.coppice.benchmarks.workloads.Ends;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Has the variants of a workload take turns. Each round starts with the next one, so that none always follows the same. */
final class Rounds implements AutoCloseable {
    private final Options options;
    private final List<String> arguments;

    /** The engines that hold {@link #loaded}, by variant. */
    private final Map<String, Worker> workers = new HashMap<>();

    private final Ends ends = new Ends();
    private final ColdQueries coldQueries = new ColdQueries();
    private @Nullable Dataset loaded;
    private @Nullable ClusterRig cluster;

    Rounds(Options options, List<String> arguments) {
        this.options = options;
        this.arguments = arguments;
    }

    /** Throws {@link IllegalArgumentException} if the options leave Coppice out. */
    static List<String> variantsOf(Workload workload, Options options) {
        if (!(workload.method() instanceof Workload.OnEngine method)) {
            return workload.variants();
        }
        if (!options.engines().isEmpty() && !options.engines().contains("coppice")) {
            throw new IllegalArgumentException("--engines must include coppice");
        }
        return workload.variants().stream()
                .filter(variant -> options.engines().isEmpty()
                        ? !(options.quick() && method.farBehind().contains(variant))
                        : options.engines().contains(Engine.kindOf(variant)))
                .toList();
    }

    Result run(Workload workload) throws Exception {
        List<String> variants = variantsOf(workload, options);
        if (workload.method() instanceof Workload.OnEngine method) {
            prepare(workload, method, variants);
        }
        Map<String, List<Sample>> samples = new LinkedHashMap<>();
        variants.forEach(variant -> samples.put(variant, new ArrayList<>()));
        for (int round = 0; round < options.rounds(); round++) {
            for (int turn = 0; turn < variants.size(); turn++) {
                String variant = variants.get((round + turn) % variants.size());
                Objects.requireNonNull(samples.get(variant)).add(sample(workload, variant, round));
            }
        }
        return new Result(workload.name(), workload.threads(), workload.unit(), samples);
    }

    /** Has each engine check its data, and ends it. */
    @Override
    public void close() throws IOException {
        for (Worker worker : workers.values()) {
            worker.finish();
        }
        workers.clear();
        ends.close();
        coldQueries.close();
        if (cluster != null) {
            cluster.close();
            cluster = null;
        }
    }

    private void prepare(Workload workload, Workload.OnEngine method, List<String> variants) throws IOException {
        if (!method.dataset().equals(loaded)) {
            close();
            loaded = method.dataset();
        }
        for (String variant : variants) {
            Worker worker = workers.get(variant);
            if (worker == null) {
                worker = new Worker(variant, method.dataset(), options.jvmOptions(), arguments);
                workers.put(variant, worker);
            }
            if (method.warmsUp()) {
                worker.run(workload, Worker.WARM_UP);
            }
        }
    }

    private Sample sample(Workload workload, String variant, int round) throws Exception {
        if (workload.method() instanceof Workload.OnPostgres method) {
            cluster = cluster == null ? new ClusterRig(options.jvmOptions()) : cluster;
            return cluster.run(variant, method.operation(), method.processes(), workload.threads(), options.length());
        }
        if (workload.method() instanceof Workload.OnEnds method) {
            return ends.run(method.way(), variant, options.length());
        }
        if (workload.method() instanceof Workload.OnColdStore method) {
            return coldQueries.run(method.way(), variant);
        }
        if (workload.method() instanceof Workload.ByJmh method) {
            return byJmh(method.benchmark(), workload.threads(), variant);
        }
        return workload.method() instanceof Workload.Directly method
                ? method.run(variant)
                : Objects.requireNonNull(workers.get(variant)).run(workload, round);
    }

    private Sample byJmh(String benchmark, int threads, String variant) throws RunnerException {
        RunResult result = new Runner(new OptionsBuilder()
                        .include("\\." + benchmark + "$")
                        .param("variant", variant)
                        .threads(threads)
                        .forks(1)
                        .jvmArgs("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch", "-Djava.util.logging.config.file=")
                        .jvmArgsAppend(options.jvmOptions().toArray(String[]::new))
                        .warmupIterations(1)
                        .warmupTime(TimeValue.milliseconds(3 * options.length().toMillis()))
                        .measurementIterations(1)
                        .measurementTime(TimeValue.milliseconds(options.length().toMillis()))
                        .addProfiler(GCProfiler.class)
                        .shouldFailOnError(true)
                        .verbosity(VerboseMode.SILENT)
                        .build())
                .runSingle();
        double allocated = Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                .getScore();
        return new Sample(result.getPrimaryResult().getScore(), Map.of(Sample.BYTES_ALLOCATED, allocated));
    }
}
