package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RulesTest {
    private static final Fqn WATCHED = Fqn.of("t");

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());
    private final List<String> calls = new CopyOnWriteArrayList<>();

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    private final Registration registration = store.intercept("audit", new RuleInterceptor() {
        @Override
        public void afterWrite(Transaction tx, String rule, Change change) {
            calls.add(rule + " saw " + change.path());
        }

        @Override
        public void catchUp(Transaction tx, String rule, List<Change> changes) {
            changes.forEach(change -> calls.add(rule + " caught up with " + change.path()));
        }
    });

    @Test
    void aRuleSeesOnlyItsChildrenAndStaysOutOfListings() {
        List<Change> heard = new CopyOnWriteArrayList<>();
        store.listen(Fqn.ROOT, (commit, changes) -> heard.addAll(changes));
        addRule();
        store.put(WATCHED.child("a").child("deeper"), "v", 1);
        store.put(WATCHED.child("a"), "v", 1);
        assertThat(calls).containsExactly("r saw /t/a", "r saw /t/a");
        assertThat(Stores.paths(store)).containsExactly("/t", "/t/a", "/t/a/deeper");
        assertThat(store.children(Fqn.ROOT, null, "\uDBFF\uDFFFz").count()).isEqualTo(1);
        Background.until(() -> heard.size() >= 4);
        assertThat(heard).allMatch(change -> change.path().startsWith(WATCHED));
    }

    @Test
    void withoutItsInterceptorARuleRefusesWritesAlsoAfterReopening() {
        addRule();
        registration.close();
        store.close();
        try (MvccStore reopened = Stores.on(storage)) {
            assertThatThrownBy(() -> reopened.put(WATCHED.child("a"), "v", 1))
                    .hasMessageContainingAll("audit 'r'", "not running");
            reopened.put(Fqn.of("elsewhere"), "v", 1);
        }
    }

    @Test
    void aWriterThatWasAlreadyCommittingIsSentBackToARuleThatOvertookIt() {
        Gate committing = new Gate();
        Transaction early = store.begin();
        early.put(WATCHED.child("a"), "v", 1);
        early.enlist(new Participant() {
            @Override
            public void beforeCommit() {
                committing.run();
            }

            @Override
            public void ended(boolean committed) {
                calls.add("committed " + committed);
            }
        });
        Background<Object> commit = Background.run(early::commit);
        committing.awaitArrival();
        addRule();
        committing.open();
        commit.join();
        assertThat(calls).containsExactly("r caught up with /t/a", "committed true");
    }

    @Test
    void aParticipantEndsOnceWithItsSavepointOrItsTransaction() {
        Transaction tx = store.begin();
        tx.enlist(committed -> calls.add("first " + committed));
        Savepoint savepoint = tx.savepoint();
        tx.enlist(committed -> {
            calls.add("second " + committed);
            throw new LinkageError("expected");
        });
        tx.rollback(savepoint);
        store.kill(tx.id());
        tx.close();
        assertThat(calls).containsExactly("second false", "first false");
    }

    @Test
    void aRuleThatWasAwayDuringAWriteCatchesUp() {
        addRule();
        try (Transaction tx = store.begin()) {
            tx.put(Fqn.of("elsewhere"), "v", 1);
            store.update(other -> other.rules().remove("audit", "r"));
            tx.put(WATCHED.child("a"), "v", 1);
            addRule();
            assertThat(tx.rules().hasSeenAllWrites("audit", "r")).isFalse();
            tx.commit();
        }
        assertThat(calls).containsExactly("r caught up with /t/a");
    }

    @Test
    void aParticipantOfASnapshotThatWasEndedMayCommit() {
        store.configure(Stores.settings("historyLimit=1k"));
        Transaction forgotten = store.begin(Isolation.REPEATABLE_READ);
        forgotten.root();
        forgotten.enlist(committed -> store.put(Fqn.of("told"), "v", committed));
        store.put(Fqn.of("large"), "v", new byte[5000]);
        store.put(Fqn.of("large"), "v", new byte[5000]);
        Background.until(() -> store.get(Fqn.of("told")).exists());
    }

    private void addRule() {
        store.update(tx -> tx.rules().put("audit", "r", WATCHED));
    }
}
