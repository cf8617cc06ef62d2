package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetryTest {
    private static final Fqn A = path("/a");
    private static final Fqn LIST = path("/list");

    private final AtomicInteger attempts = new AtomicInteger();

    @AutoClose
    private final MvccStore store = Stores.inMemory();

    @Test
    void noIncrementOfAHotNodeIsLost() {
        store.put(A, "n", 0);

        Background.inParallel(8, thread -> {
            for (int i = 0; i < 2000; i++) {
                store.update(tx -> tx.put(A, "n", tx.get(A).getLong("n") + 1));
            }
        });

        assertThat(store.get(A).getLong("n")).isEqualTo(16_000);
    }

    @Test
    void otherFailuresRollBackAndAreNotRetried() {
        assertThatThrownBy(() -> store.update(tx -> {
                    attempts.incrementAndGet();
                    tx.put(A, "n", 1);
                    throw new ConflictException("of some other transaction");
                }))
                .hasMessage("of some other transaction");

        assertThat(attempts).hasValue(1);
        assertThat(store.get(A).exists()).isFalse();
    }

    @Test
    void aConflictThatTheWorkSwallowsIsStillRetried() {
        store.update(tx -> {
            tx.root();
            if (attempts.incrementAndGet() == 1) {
                store.put(A, "theirs", 1);
                assertThatThrownBy(() -> tx.put(A, "mine", 1)).isInstanceOf(ConflictException.class);
            } else {
                tx.put(A, "mine", 1);
            }
        });

        assertThat(store.get(A).attributes()).containsOnlyKeys("theirs", "mine");
    }

    @Test
    void aScanFinishesThoughARivalTriesToSpoilEveryAttempt() {
        List<Background<?>> rivals = new ArrayList<>();

        store.update(tx -> {
            long count = tx.children(LIST).count();
            rivals.add(rivalWrites(LIST.child("n" + attempts.incrementAndGet())));
            tx.put(A, "count", count);
        });

        rivals.forEach(Background::join);
        assertThat(attempts.get()).isGreaterThan(2);
        assertThat(store.children(LIST).count()).isEqualTo(attempts.get());
    }

    @Test
    void workFinishesThoughARivalTakesTheVeryNodeItWantsNext() {
        List<Background<?>> rivals = new ArrayList<>();

        store.update(tx -> {
            Fqn next = LIST.child("n" + attempts.incrementAndGet());
            tx.get(next);
            rivals.add(rivalWrites(next));
            tx.put(next, "mine", true);
        });

        rivals.forEach(Background::join);
        assertThat(store.get(LIST.child("n" + attempts.get())).attributes()).containsOnlyKeys("mine", "theirs");
    }

    @Test
    void workThatDrawsFromSequencesKeepsItsPrecedence() {
        store.update(tx -> {
            tx.nextName("sequence" + attempts.incrementAndGet());
            if (attempts.get() < 14) {
                throw tx.abort("loses for no path, so that its claim widens to everything");
            }
        });

        assertThat(attempts).hasValue(14);
    }

    @Test
    void aRetryLocksTheNodeThatItLostOn() {
        List<Background<?>> rivals = new ArrayList<>();
        store.update(tx -> {
            attempts.incrementAndGet();
            tx.get(A);
            rivals.add(rivalWrites(A));
            tx.put(LIST, "v", 1);
        });
        rivals.forEach(Background::join);

        assertThat(attempts).hasValue(2);
    }

    @Test
    void precedenceCoversWhatWasReadHoldsBackNothingElseAndEndsWithTheWork() {
        List<Background<?>> rivals = new ArrayList<>();
        store.update(tx -> {
            tx.put(A, "count", tx.children(LIST).count());
            rivals.add(rivalWrites(LIST.child("n" + attempts.incrementAndGet())));
            assertThat(rivalWrites(path("/elsewhere/n")).isDone()).isTrue();
        });
        rivals.forEach(Background::join);

        assertThat(attempts).hasValue(7);
    }

    @ParameterizedTest
    @CsvSource({"/list/n%d, 8", "/list%d/n, 11"})
    void precedenceWidensToTheSiblingsOfASurpriseAndThenToEverything(String pattern, int expectedAttempts) {
        List<Background<?>> rivals = new ArrayList<>();
        store.update(tx -> {
            Fqn next = path(pattern.replace("%d", "" + attempts.incrementAndGet()));
            tx.get(next);
            rivals.add(rivalWrites(next));
            tx.put(A, "v", 1);
        });
        rivals.forEach(Background::join);

        assertThat(attempts).hasValue(expectedAttempts);
    }

    @Test
    void workThatSpoilsItselfFailsInsteadOfLoopingForEver() {
        assertThatThrownBy(() -> store.update(tx -> {
                    tx.put(A, "count", tx.children(LIST).count());
                    store.put(LIST.child("n" + attempts.incrementAndGet()), "v", 1);
                }))
                .isInstanceOf(ConflictException.class);
    }

    /** Returns when the rival has committed, or is held up. */
    private Background<?> rivalWrites(Fqn path) {
        Background<?> rival = Background.run(() -> store.put(path, "theirs", true));
        Background.until(() -> rival.isDone() || rival.isParked());
        return rival;
    }
}
