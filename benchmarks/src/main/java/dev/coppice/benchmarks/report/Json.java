package dev.coppice.benchmarks.report;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Prints a result as one line of JSON. */
public final class Json {
    private Json() {}

    public static String of(Result result) {
        Map<String, Object> row = new LinkedHashMap<>();
        row.put("workload", result.workload());
        row.put("coppice", result.score(result.ours()).median());
        result.bestPeer().ifPresent(peer -> {
            Spread ratio = result.ratioTo(peer);
            row.put("peer", peer);
            row.put("best", result.score(peer).median());
            row.put("ratio", ratio.median());
            row.put("range", List.of(ratio.low(), ratio.high()));
        });
        row.put("threads", result.threads());
        row.put("unit", result.unit().label());
        result.detailNames()
                .forEach(
                        name -> row.put(name, result.detail(result.ours(), name).median()));
        Collection<String> variants = result.rounds().keySet();
        row.put("all", byName(variants, variant -> result.score(variant).median()));
        row.put("ratios", byName(result.peers(), peer -> result.ratioTo(peer).median()));
        row.put(
                "rounds",
                byName(
                        variants,
                        variant -> result.samplesOf(variant).stream()
                                .map(Sample::score)
                                .toList()));
        return write(row);
    }

    private static Map<String, Object> byName(Collection<String> names, Function<String, Object> value) {
        Map<String, Object> values = new LinkedHashMap<>();
        names.forEach(name -> values.put(name, value.apply(name)));
        return values;
    }

    /** The only text is this module's own names, which need no escaping. */
    private static String write(Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(each -> write(each.getKey()) + ":" + write(each.getValue()))
                    .collect(Collectors.joining(",", "{", "}"));
        }
        if (value instanceof List<?> list) {
            return list.stream().map(Json::write).collect(Collectors.joining(",", "[", "]"));
        }
        return value instanceof Number number ? Spread.rounded(number.doubleValue()) : "\"" + value + "\"";
    }
}
