package dev.coppice.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class StrategySelectorTest {
    private final List<String> handOvers = new ArrayList<>();
    private final StrategySelector<String> selector = new StrategySelector<>("x.strategy", "plain", s -> s, next -> {
        if (next.equals("broken")) {
            throw new IllegalStateException("cannot open");
        }
        handOvers.add(next);
    });

    @Test
    void anUnknownNameChangesNothingUntilItArrives() {
        selector.offer("other");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> selector.select("late"))
                .withMessage("x.strategy cannot be 'late': use one of plain, other");
        assertThat(handOvers).isEmpty();

        selector.offer("late");

        assertThat(selector.name()).isEqualTo("late");
    }

    @Test
    void theFallbackStandsInWhileTheChosenOneIsAway() {
        selector.offer("other");
        selector.select("other");
        selector.withdraw("other");
        selector.offer("other");

        assertThat(handOvers).containsExactly("other", "plain", "other");
    }

    @Test
    void aFailedHandOverLeavesTheOldOneInForce() {
        selector.offer("broken");

        assertThatIllegalStateException().isThrownBy(() -> selector.select("broken"));

        assertThat(selector.name()).isEqualTo("plain");
    }
}
