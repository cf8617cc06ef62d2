package dev.coppice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.History.Anomaly;
import dev.coppice.testing.History.Committed;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The checker must be able to fail. */
class HistoryTest {
    private static final List<Object> NONE = List.of();

    @Test
    void tellsEachAnomalyFromASerialHistory() {
        Map<String, List<Object>> oneEach = Map.of("x", List.of(1L), "y", List.of(2L));
        assertThat(worst(oneEach, Map.of(), Map.of("x", List.of(1L)))).isEmpty();
        assertThat(worst(oneEach, Map.of("y", NONE), Map.of("x", NONE))).contains(Anomaly.WRITE_SKEW);
        assertThat(worst(oneEach, Map.of("y", List.of(2L)), Map.of("x", List.of(1L))))
                .contains(Anomaly.CIRCULAR_FLOW);
        assertThat(worst(oneEach, Map.of("y", List.of(9L)), Map.of())).contains(Anomaly.LOST_OR_DIRTY);
        assertThat(worst(Map.of("x", List.of(1L)), Map.of(), Map.of())).contains(Anomaly.LOST_OR_DIRTY);
        assertThat(History.worstIn(
                        List.of(
                                new Committed(1, Map.of(), Set.of("x", "y")),
                                new Committed(2, Map.of("x", NONE, "y", List.of(1L)), Set.of())),
                        Map.of("x", List.of(1L), "y", List.of(1L))))
                .contains(Anomaly.BROKEN_SNAPSHOT);
    }

    private static Optional<Anomaly> worst(
            Map<String, List<Object>> end,
            Map<String, List<Object>> firstReads,
            Map<String, List<Object>> secondReads) {
        return History.worstIn(
                List.of(new Committed(1, firstReads, Set.of("x")), new Committed(2, secondReads, Set.of("y"))), end);
    }
}
