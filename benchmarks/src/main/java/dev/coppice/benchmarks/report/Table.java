package dev.coppice.benchmarks.report;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Prints the results of a suite as a Markdown table. Each figure is a median, with the range of the rounds. */
public final class Table {
    private static final String ROCKSDB = "rocksdb";
    private static final Map<String, String> TITLES = Map.of(
            "coppice", "Coppice",
            "infinispan", "Infinispan",
            "rocksdb", "RocksDB",
            "lmdb", "LMDB",
            "h2", "H2",
            "je", "JE",
            "map", "A hash map",
            "file", "A bare write",
            "jdbc", "JDBC");

    private Table() {}

    /** Engines get a column each. Where each row has variants of its own, they share one. */
    public static String of(List<Result> results) {
        List<String> others = results.stream()
                .flatMap(result -> result.rounds().keySet().stream().skip(1))
                .distinct()
                .toList();
        boolean byEngine = TITLES.keySet().containsAll(others) && !others.contains("coppice");
        List<String> columns = byEngine ? others : List.of();
        List<String> header = new ArrayList<>(List.of("Workload", "Threads", "Coppice"));
        header.addAll(byEngine ? columns.stream().map(Table::title).toList() : List.of("Beside"));
        header.add("Ratio to the best peer");
        if (columns.contains(ROCKSDB)) {
            header.add("To RocksDB");
        }
        StringBuilder table = new StringBuilder(line(header) + "|---|" + "--:|".repeat(header.size() - 1) + "\n");
        for (Result result : results) {
            List<String> cells = figures(result, "", result::score, columns, byEngine);
            cells.add(result.bestPeer()
                    .map(peer -> ratio(result, peer) + ", " + title(peer))
                    .orElse(""));
            if (columns.contains(ROCKSDB)) {
                cells.add(result.peers().contains(ROCKSDB) ? ratio(result, ROCKSDB) : "");
            }
            table.append(line(cells));
            for (String detail : result.detailNames()) {
                if (!detail.equals(Sample.BYTES_ALLOCATED)) {
                    cells = figures(result, detail, variant -> result.detail(variant, detail), columns, byEngine);
                    while (cells.size() < header.size()) {
                        cells.add("");
                    }
                    table.append(line(cells));
                }
            }
        }
        return table.toString();
    }

    private static List<String> figures(
            Result result, String detail, Function<String, Spread> figure, List<String> columns, boolean byEngine) {
        String unit =
                result.unit() == Unit.PER_SECOND ? "" : ", " + result.unit().label();
        List<String> cells = new ArrayList<>();
        cells.add("`" + result.workload() + "`" + (detail.isEmpty() ? unit : ", " + detail));
        cells.add(Integer.toString(result.threads()));
        cells.add(withRange(figure.apply(result.ours())));
        if (byEngine) {
            columns.forEach(
                    variant -> cells.add(result.rounds().containsKey(variant) ? withRange(figure.apply(variant)) : ""));
        } else {
            cells.add(result.rounds().keySet().stream()
                    .skip(1)
                    .map(variant -> title(variant) + " " + withRange(figure.apply(variant)))
                    .collect(Collectors.joining("; ")));
        }
        return cells;
    }

    private static String ratio(Result result, String peer) {
        Spread ratio = result.ratioTo(peer);
        return "**" + Spread.rounded(ratio.median()) + "**" + range(ratio, 1);
    }

    private static String withRange(Spread spread) {
        double scale = spread.median() >= 1e6 ? 1e6 : spread.median() >= 1e3 ? 1e3 : 1;
        String suffix = scale == 1 ? "" : scale == 1e3 ? " k" : " M";
        return Spread.rounded(spread.median() / scale) + suffix + range(spread, scale);
    }

    private static String range(Spread spread, double scale) {
        String low = Spread.rounded(spread.low() / scale);
        String high = Spread.rounded(spread.high() / scale);
        return low.equals(high) ? "" : " (" + low + "–" + high + ")";
    }

    private static String title(String variant) {
        return TITLES.getOrDefault(variant, "`" + variant + "`");
    }

    private static String line(List<String> cells) {
        return "| " + String.join(" | ", cells) + " |\n";
    }
}
