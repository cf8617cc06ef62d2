package dev.coppice.benchmarks;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The command line.
 *
 * @param engines the kinds of engine to run, or empty for each workload's usual ones
 * @param settings for Coppice, as {@code key=value}
 * @param records replaces the size of each data set
 */
record Options(
        List<String> names,
        boolean quick,
        boolean json,
        int rounds,
        Duration length,
        List<String> engines,
        List<String> settings,
        List<String> jvmOptions,
        Optional<Integer> records,
        Optional<Path> profiles,
        Optional<Path> chart) {
    static final String USAGE = """
            usage: benchmarks/run [OPTION]... [SUITE | WORKLOAD]...
              --quick           3 rounds of 1 second, not 5 of 3, and without the peers that are far behind
              --rounds N, --seconds S
              --engines A,B     only these, of: coppice infinispan rocksdb lmdb h2 je map file
              --records N       another size for the data
              --set KEY=VALUE   a setting for Coppice
              --jvm OPTION      an option for each engine's JVM
              --jfr FOLDER      record Coppice's measured rounds to FOLDER/WORKLOAD.jfr
              --json            a line of JSON for each workload, not a table for each suite
              --chart FILE      also draw the ratios, as SVG
            """;

    /** Throws {@link IllegalArgumentException} for a mistake. What is not an option is taken for a name. */
    static Options parse(List<String> arguments) {
        List<String> rest = new ArrayList<>(arguments);
        boolean quick = rest.remove("--quick");
        boolean json = rest.remove("--json");
        int rounds = takeOne(rest, "--rounds").map(Integer::valueOf).orElse(quick ? 3 : 5);
        double seconds = takeOne(rest, "--seconds").map(Double::valueOf).orElse(quick ? 1.0 : 3.0);
        List<String> engines = takeOne(rest, "--engines")
                .map(list -> List.of(list.split(",", -1)))
                .orElse(List.of());
        List<String> settings = takeAll(rest, "--set");
        List<String> jvmOptions = takeAll(rest, "--jvm");
        Optional<Integer> records = takeOne(rest, "--records").map(Integer::valueOf);
        Optional<Path> profiles = takeOne(rest, "--jfr").map(Path::of);
        Optional<Path> chart = takeOne(rest, "--chart").map(Path::of);
        if (rounds < 1 || seconds < 0.01 || records.orElse(Integer.MAX_VALUE) < 10) {
            throw new IllegalArgumentException("a run needs at least 1 round, 0.01 seconds and 10 records");
        }
        return new Options(
                rest.isEmpty() ? List.of("core") : rest,
                quick,
                json,
                rounds,
                Duration.ofMillis(Math.round(seconds * 1000)),
                engines,
                settings,
                jvmOptions,
                records,
                profiles,
                chart);
    }

    private static Optional<String> takeOne(List<String> arguments, String option) {
        return takeAll(arguments, option).stream().reduce((earlier, later) -> later);
    }

    private static List<String> takeAll(List<String> arguments, String option) {
        List<String> values = new ArrayList<>();
        for (int at = arguments.indexOf(option); at >= 0; at = arguments.indexOf(option)) {
            arguments.remove(at);
            if (at == arguments.size()) {
                throw new IllegalArgumentException(option + " needs a value");
            }
            values.add(arguments.remove(at));
        }
        return values;
    }
}
