package dev.coppice.benchmarks.report;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * All rounds of one workload.
 *
 * @param rounds the samples of each variant, with Coppice's first
 */
public record Result(String workload, int threads, Unit unit, Map<String, List<Sample>> rounds) {
    /** What no store can beat. These are shown, but are no peers. */
    private static final List<String> LIMITS = List.of("map", "file");

    String ours() {
        return rounds.keySet().iterator().next();
    }

    List<String> peers() {
        return rounds.keySet().stream()
                .skip(1)
                .filter(variant -> !LIMITS.contains(variant))
                .toList();
    }

    /** The peer that Coppice does worst against. */
    Optional<String> bestPeer() {
        return peers().stream()
                .min(Comparator.comparingDouble(peer -> ratioTo(peer).median()));
    }

    Spread score(String variant) {
        return Spread.of(samplesOf(variant).stream().mapToDouble(Sample::score));
    }

    List<String> detailNames() {
        return samplesOf(ours()).get(0).details().keySet().stream().sorted().toList();
    }

    Spread detail(String variant, String name) {
        return Spread.of(samplesOf(variant).stream()
                .mapToDouble(sample -> Objects.requireNonNull(sample.details().get(name))));
    }

    /** Above 1 where Coppice is ahead. A ratio is taken within each round, so that a slow spell of the machine hits both. */
    Spread ratioTo(String peer) {
        List<Sample> own = samplesOf(ours());
        return Spread.of(IntStream.range(0, own.size())
                .mapToDouble(round -> unit.ratio(
                        own.get(round).score(), samplesOf(peer).get(round).score())));
    }

    List<Sample> samplesOf(String variant) {
        return Objects.requireNonNull(rounds.get(variant));
    }
}
