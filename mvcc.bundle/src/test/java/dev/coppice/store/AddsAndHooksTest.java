package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Counters and sequences in the hands of interceptors and participants. */
class AddsAndHooksTest {
    private static final Fqn COUNTERS = path("/counters");
    private static final Fqn A = path("/counters/a");
    private static final Fqn RATE = path("/rate");
    private static final Fqn LOG = path("/log");

    @AutoClose
    private final MvccStore store = Stores.inMemory();

    @Test
    void aRuleThatListsItsNodesTakesAnyNumberOfAddsInOneTransaction() {
        watchCounters(
                (tx, rule, change) -> tx.put(LOG, "count", tx.children(COUNTERS).count()));

        store.update(tx -> IntStream.range(0, 100).forEach(i -> tx.add(COUNTERS.child("c" + i), "n", 1)));

        assertThat(store.get(LOG).getLong("count")).isEqualTo(100);
    }

    @Test
    void aRemovalTakesAlongWhatARuleWritesForThePendingAddsBelowIt() {
        store.put(COUNTERS, "v", 1);
        watchCounters((tx, rule, change) -> {
            if (change.after() != null) {
                tx.put(COUNTERS, "v", 2);
            }
        });
        List<String> heard = new ArrayList<>();
        store.intercept((tx, change) -> heard.add(change.toString()));

        store.update(tx -> {
            tx.add(A, "n", 1);
            tx.remove(COUNTERS);
        });

        assertThat(heard).contains("/counters: {v=2} -> null");
    }

    @Test
    void anInterceptorsAddAtTheCommitCountsOnceIfTheAddsAreMadeAgain() {
        haveTheFirstAddsMadeAgain();
        store.intercept(new Interceptor() {
            @Override
            public void afterWrite(Transaction tx, Change change) {}

            @Override
            public void beforeCommit(Transaction tx, List<Change> changes) {
                if (changes.get(0).path().equals(LOG)) {
                    tx.add(A, "commits", 1);
                }
            }
        });

        store.update(tx -> tx.put(LOG, "v", 1));

        assertThat(store.get(A).getLong("commits")).isOne();
    }

    @Test
    void whatAParticipantWritesAtTheCommitIsKeptIfTheAddsAreMadeAgain() {
        haveTheFirstAddsMadeAgain();

        store.update(tx -> {
            tx.add(A, "n", 1);
            tx.enlist(new Participant() {
                @Override
                public void beforeCommit() {
                    tx.put(LOG, "flushed", true);
                }

                @Override
                public void ended(boolean committed) {}
            });
        });

        assertThat(store.get(A).getLong("n")).isOne();
        assertThat(store.get(LOG).get("flushed")).isEqualTo(true);
    }

    @Test
    void anInterceptorCanNumberItsEntriesAndHearsNothingOfSequencesAndTheQueueOfDeadlines() {
        List<Fqn> atCommit = new ArrayList<>();
        store.intercept(new Interceptor() {
            @Override
            public void afterWrite(Transaction tx, Change change) {
                if (!change.path().startsWith(LOG)) {
                    tx.put(LOG.child(tx.nextName("log")), "path", change.path().toString());
                }
            }

            @Override
            public void beforeCommit(Transaction tx, List<Change> changes) {
                changes.forEach(change -> atCommit.add(change.path()));
            }
        });

        store.put(RATE, "v", 1);
        store.expire(RATE, Duration.ofDays(1));

        assertThat(store.children(LOG)).map(entry -> entry.getText("path")).containsExactly("/rate", "/rate");
        assertThat(atCommit).hasSize(4).noneMatch(path -> path.startsWith(Store.HIDDEN));
    }

    /** The rule reads a node, which another transaction changes before the first trip through the pipeline. */
    private void haveTheFirstAddsMadeAgain() {
        AtomicBoolean first = new AtomicBoolean(true);
        watchCounters((tx, rule, change) -> {
            tx.get(RATE);
            if (first.getAndSet(false)) {
                store.put(RATE, "v", 1);
            }
        });
    }

    private void watchCounters(RuleInterceptor interceptor) {
        store.intercept("test", interceptor);
        store.update(tx -> tx.rules().put("test", "counters", COUNTERS));
    }
}
