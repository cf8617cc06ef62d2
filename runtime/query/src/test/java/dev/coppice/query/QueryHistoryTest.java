package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Isolation;
import dev.coppice.testing.History;
import dev.coppice.testing.Soak;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks histories of {@link MovingDefinitions}: ten million transactions in all in the soak profile. */
class QueryHistoryTest {
    private static final int TRANSACTIONS_PER_ROUND = 2500;

    @ParameterizedTest(name = "{0}, {1}, writeSkew={2}")
    @CsvSource({
        "locking, READ_COMMITTED, reject, BROKEN_SNAPSHOT",
        "locking, REPEATABLE_READ, reject, WRITE_SKEW",
        "locking, REPEATABLE_READ, accept, WRITE_SKEW",
        "locking, SERIALIZABLE, reject,",
        "versioned, READ_COMMITTED, reject, BROKEN_SNAPSHOT",
        "versioned, REPEATABLE_READ, reject, WRITE_SKEW",
        "versioned, REPEATABLE_READ, accept, WRITE_SKEW",
        "versioned, SERIALIZABLE, reject,"
    })
    void historiesWithMovingDefinitionsShowNoAnomalyThatTheLevelForbids(
            String strategy, Isolation level, String writeSkew, History.Anomaly worstAllowed) {
        for (int seed = 0; seed < Soak.size(1, 500); seed++) {
            QueryFixture fixture = new QueryFixture() {};
            fixture.start("writeSkew=" + writeSkew);
            try {
                fixture.registry.strategies().select(strategy);
                fixture.engine.add(QueryFixture.javaFunction("pause", none -> {
                    MovingDefinitions.pause();
                    return true;
                }));
                Optional<History.Anomaly> worst = new MovingDefinitions(
                                fixture.store, fixture.queries, level, seed % 20 == 0)
                        .run(TRANSACTIONS_PER_ROUND, seed);
                assertThat(worst.filter(anomaly -> worstAllowed == null || anomaly.compareTo(worstAllowed) < 0))
                        .as("seed %d", seed)
                        .isEmpty();
            } finally {
                fixture.stop();
            }
        }
    }
}
