package dev.coppice.store.internal.commit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** On a clock that each look at it moves on by a microsecond. */
class GatheringTest {
    private static final long MICROSECOND = 1000;

    private final Gathering gathering = new Gathering();
    private long now;

    @Test
    void aLeaderWaitsUntilAsManyCommitsAreQueuedAsTheLastTurnSaw() {
        turn(8, 100);
        long start = now;

        assertThat(microsWaited(() -> (int) (1 + (now - start) / (5 * MICROSECOND))))
                .isBetween(35L, 37L);
    }

    @Test
    void aLoneThreadNeverWaits() {
        turn(1, 100);

        assertThat(microsWaited(() -> 1)).isZero();
    }

    @ParameterizedTest
    @CsvSource({"100, 100", "50000, 2000"})
    void theWaitIsNoLongerThanTheLastTurnOrTwoMilliseconds(long turnMicros, long longest) {
        turn(8, turnMicros);

        assertThat(microsWaited(() -> 1)).isEqualTo(longest);
    }

    @Test
    void aCommitAfterAPauseNeitherWaitsNorCountsAsAFailure() {
        turn(8, 100);
        now += 500 * MICROSECOND;
        assertThat(microsWaited(() -> 1)).isOne();
        turn(8, 100);
        now += 500 * MICROSECOND;
        microsWaited(() -> 1);

        turn(8, 100);
        assertThat(microsWaited(() -> 1)).isEqualTo(100);
    }

    @Test
    void waitsThatBringNobodyBecomeRareAndResumeWithTheFirstThatPaysOff() {
        List<Integer> waitedAt = new ArrayList<>();
        for (int turn = 0; turn < 1000; turn++) {
            turn(2, 100);
            if (microsWaited(() -> 1) > 0) {
                waitedAt.add(turn);
            }
        }
        assertThat(waitedAt).containsExactly(0, 1, 4, 11, 26, 57, 120, 247, 502, 758);

        int waits = 0;
        for (int turn = 0; turn < 100; turn++) {
            turn(2, 100);
            long start = now;
            waits += microsWaited(() -> now - start < 10 * MICROSECOND ? 1 : 2) > 0 ? 1 : 0;
        }
        assertThat(waits).isEqualTo(86);
    }

    private void turn(int commits, long micros) {
        long start = now;
        now += micros * MICROSECOND;
        gathering.afterTurn(commits, start, now);
    }

    private long microsWaited(IntSupplier queued) {
        long start = now;
        gathering.await(queued, () -> now += MICROSECOND);
        return (now - start) / MICROSECOND;
    }
}
