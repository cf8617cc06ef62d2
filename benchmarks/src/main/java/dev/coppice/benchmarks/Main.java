package dev.coppice.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs the suites or workloads that are named, or else the suite {@code core}, and prints a line for each workload. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws Exception {
        List<String> names = new ArrayList<>(List.of(arguments));
        boolean quick = names.remove("--quick");
        boolean json = names.remove("--json");
        int option = names.indexOf("--chart");
        Optional<Path> chart = option < 0 || option + 1 == names.size()
                ? Optional.empty()
                : Optional.of(Path.of(names.remove(option + 1)));
        chart.ifPresent(file -> names.remove("--chart"));
        if (names.isEmpty()) {
            names.add("core");
        }
        List<String> known = Suites.all().stream()
                .flatMap(entry -> Stream.of("all", entry.suite(), entry.workload()))
                .distinct()
                .toList();
        if (!known.containsAll(names)) {
            System.err.println("usage: benchmarks/run [--quick] [--json] [--chart FILE] [NAME]...; the names are "
                    + String.join(", ", known));
            System.exit(2);
        }
        List<Map<String, Object>> rows = new ArrayList<>();
        for (Suites.Entry entry : Suites.all()) {
            if (Stream.of("all", entry.suite(), entry.workload()).anyMatch(names::contains)) {
                Map<String, Object> row = entry.measurement().run(quick);
                rows.add(row);
                System.out.println(
                        json
                                ? toJson(row)
                                : toJson(row)
                                        .replace("\"", "")
                                        .replace(",", "  ")
                                        .replace(":", " ")
                                        .replaceAll("^\\{workload |}$", ""));
            }
        }
        if (chart.isPresent()) {
            Files.writeString(chart.get(), Chart.of(rows));
        }
    }

    /** The only text is this module's own names, which need no escaping. */
    private static String toJson(Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(each -> toJson(each.getKey()) + ":" + toJson(each.getValue()))
                    .collect(Collectors.joining(",", "{", "}"));
        }
        return value instanceof String ? "\"" + value + "\"" : value.toString().replace(" ", "");
    }
}
