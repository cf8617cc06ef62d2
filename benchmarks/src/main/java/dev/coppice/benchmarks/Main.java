package dev.coppice.benchmarks;

import dev.coppice.benchmarks.report.Chart;
import dev.coppice.benchmarks.report.Json;
import dev.coppice.benchmarks.report.Result;
import dev.coppice.benchmarks.report.Table;
import java.io.PrintStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs the suites or workloads that are named, or else the suite {@code core}. Progress goes to standard error. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws Exception {
        if (List.of(arguments).contains("--help")) {
            printUsage(System.out);
            return;
        }
        List<Result> all = new ArrayList<>();
        Options options = parseOrExit(arguments);
        try (Rounds rounds = new Rounds(options, List.of(arguments))) {
            for (List<Workload> suite : bySuite(options.names()).values()) {
                List<Result> results = new ArrayList<>();
                for (Workload workload : suite) {
                    Result result = rounds.run(workload);
                    results.add(result);
                    (options.json() ? System.out : System.err).println(Json.of(result));
                }
                if (!options.json()) {
                    System.out.println(Table.of(results));
                }
                all.addAll(results);
            }
            if (options.chart().isPresent()) {
                Files.writeString(options.chart().get(), Chart.of(all));
            }
        }
    }

    private static Options parseOrExit(String[] arguments) {
        try {
            Options options = Options.parse(List.of(arguments));
            for (String name : options.names()) {
                if (bySuite(List.of(name)).isEmpty()) {
                    throw new IllegalArgumentException("there is no option, suite or workload " + name);
                }
            }
            bySuite(options.names()).values().stream()
                    .flatMap(List::stream)
                    .forEach(each -> Rounds.variantsOf(each, options));
            return options;
        } catch (IllegalArgumentException mistake) {
            System.err.println(mistake.getMessage());
            printUsage(System.err);
            System.exit(2);
            throw mistake;
        }
    }

    private static void printUsage(PrintStream out) {
        out.println(Options.USAGE + "The suites, or 'all':");
        bySuite(List.of("all"))
                .forEach((suite, workloads) -> out.println("  " + suite + ": "
                        + workloads.stream().map(Workload::name).collect(Collectors.joining(" "))));
    }

    private static Map<String, List<Workload>> bySuite(List<String> names) {
        return Suites.all().stream()
                .filter(each -> Stream.of("all", each.suite(), each.name()).anyMatch(names::contains))
                .collect(Collectors.groupingBy(Workload::suite, LinkedHashMap::new, Collectors.toList()));
    }
}
