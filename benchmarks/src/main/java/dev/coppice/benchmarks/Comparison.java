package dev.coppice.benchmarks;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.Statistics;

/**
 * One workload, run by JMH for each variant in a JVM of its own.
 *
 * @param variants Coppice's first, and then the peers. The limits {@code map} and {@code file} are shown, but are no peers.
 */
record Comparison(
        String workload, String benchmark, int threads, Map<String, String> parameters, List<String> variants) {
    private static final List<String> LIMITS = List.of("map", "file");

    /** Operations a second: the median of the iterations. */
    Map<String, Object> throughput(boolean quick) throws RunnerException {
        Map<String, Object> scores = new LinkedHashMap<>();
        double garbage = 0;
        for (String variant : variants) {
            RunResult result = new Runner(options(variant, quick)
                            .addProfiler(GCProfiler.class)
                            .build())
                    .runSingle();
            scores.put(
                    variant, rounded(result.getPrimaryResult().getStatistics().getPercentile(50)));
            garbage = scores.size() > 1
                    ? garbage
                    : Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                            .getScore();
        }
        ToDoubleFunction<String> score =
                variant -> ((Number) Objects.requireNonNull(scores.get(variant))).doubleValue();
        String ours = variants.get(0);
        String peer = variants.stream()
                .skip(1)
                .filter(variant -> !LIMITS.contains(variant))
                .max(Comparator.comparingDouble(score))
                .orElseThrow();
        Map<String, Object> row = new LinkedHashMap<>(Map.of("workload", workload));
        row.put("coppice", rounded(score.applyAsDouble(ours)));
        row.put("peer", peer);
        row.put("best", rounded(score.applyAsDouble(peer)));
        row.put("ratio", rounded(score.applyAsDouble(ours) / score.applyAsDouble(peer)));
        row.put("threads", threads);
        row.put("bytesAllocated", Math.round(garbage));
        row.put("all", scores);
        return row;
    }

    /** Microseconds, over long enough to span several checkpoints. */
    Map<String, Object> latency(boolean quick) throws RunnerException {
        Map<String, Object> row = new LinkedHashMap<>(Map.of("workload", workload));
        for (String variant : variants) {
            Statistics times = new Runner(options(variant, quick)
                            .mode(Mode.SampleTime)
                            .timeUnit(TimeUnit.MICROSECONDS)
                            .measurementIterations(1)
                            .measurementTime(TimeValue.seconds(quick ? 12 : 30))
                            .build())
                    .runSingle()
                    .getPrimaryResult()
                    .getStatistics();
            row.put(
                    variant,
                    new TreeMap<>(Map.of(
                            "p50",
                            rounded(times.getPercentile(50)),
                            "p99",
                            rounded(times.getPercentile(99)),
                            "p99.9",
                            rounded(times.getPercentile(99.9)))));
        }
        return row;
    }

    /** Operations a second, for every 20 seconds of a long run. */
    Map<String, Object> endurance(boolean quick) throws RunnerException {
        RunResult result = new Runner(options(variants.get(0), quick)
                        .measurementIterations(quick ? 9 : 18)
                        .measurementTime(TimeValue.seconds(20))
                        .build())
                .runSingle();
        Map<String, Object> row = new LinkedHashMap<>(Map.of("workload", workload));
        row.put(
                "coppice",
                result.getAggregatedResult().getIterationResults().stream()
                        .map(each -> rounded(each.getPrimaryResult().getScore()))
                        .toList());
        return row;
    }

    /** Three digits say as much as a benchmark can. */
    static Number rounded(double value) {
        BigDecimal figure = new BigDecimal(value, new MathContext(3));
        return figure.scale() <= 0 ? (Number) figure.longValue() : figure;
    }

    private ChainedOptionsBuilder options(String variant, boolean quick) {
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include("\\." + benchmark + "$")
                .param("variant", variant)
                .threads(threads)
                .forks(1)
                .jvmArgs("-Xms2g", "-Xmx2g", "-XX:+AlwaysPreTouch", "-Djava.util.logging.config.file=")
                .warmupIterations(1)
                .warmupTime(TimeValue.seconds(quick ? 4 : 10))
                .measurementIterations(quick ? 3 : 9)
                .measurementTime(TimeValue.seconds(quick ? 1 : 3))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
        parameters.forEach(options::param);
        return options;
    }
}
