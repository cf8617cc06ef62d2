package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Gate;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Closing the store delivers what is queued, so these tests close it to see all that was heard. */
class ListenersTest {
    private static final Fqn A = path("/a");

    private final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());
    private final List<Object> heard = new CopyOnWriteArrayList<>();

    @AutoClose
    private final MvccStore store = new MvccStore(new MemoryStorage(), Stores.with(locks), Stores.settings());

    @Test
    void aListenerHearsTheCommittedChangesOfItsSubtree() {
        store.listen(A, (commit, changes) -> changes.forEach(change -> heard.add(change.toString())));

        store.put(path("/a/b"), "v", 1);
        store.put(path("/other"), "v", 1);
        try (Transaction undone = store.begin()) {
            undone.put(A, "v", 9);
        }
        store.move(path("/a/b"), path("/c"));
        store.close();

        assertThat(heard).containsExactly("/a: null -> {}", "/a/b: null -> {v=1}", "/a/b: {v=1} -> null");
    }

    @Test
    void commitsOfManyThreadsAreHeardInOrder() {
        List<Long> numbers = new CopyOnWriteArrayList<>();
        store.listen(Fqn.ROOT, (commit, changes) -> numbers.add(commit));

        Background.inParallel(4, thread -> {
            for (int i = 0; i < 500; i++) {
                store.put(A.child("n" + thread), "v", i);
            }
        });
        store.close();

        assertThat(numbers).hasSize(2000).isSorted().doesNotHaveDuplicates();
    }

    @Test
    void aListenerMeetsNoLockAndMayWriteWhatItHeardOf() {
        store.listen(A, (commit, changes) -> {
            heard.add(locks.locks());
            if (!changes.get(0).after().containsKey("seen")) {
                store.put(A, "seen", true);
            }
        });

        store.put(A, "v", 1);
        store.close();

        assertThat(heard).containsExactly(List.of(), List.of());
    }

    @Test
    void aListenerThatThrowsOrIsClosedAffectsNoOther() {
        store.listen(A, (commit, changes) -> {
            throw new AssertionError("thrown on purpose");
        });
        store.listen(A, (commit, changes) -> heard.add("closed")).close();
        store.listen(A, (commit, changes) -> heard.add(commit));

        store.put(A, "v", 1);
        store.put(A, "v", 2);
        store.close();

        assertThat(heard).containsExactly(1L, 2L);
    }

    @Test
    void aListenerThatIsClosedHearsNoneOfTheCommitsThatWereQueuedForIt() {
        Gate slow = new Gate();
        store.listen(A, (commit, changes) -> slow.run());
        Registration registration = store.listen(A, (commit, changes) -> heard.add(commit));
        store.put(A, "v", 1);
        slow.awaitArrival();

        registration.close();
        slow.open();
        store.close();

        assertThat(heard).isEmpty();
    }

    @Test
    void writersWaitForASlowListenerWhichCanStillWrite() {
        Gate gate = new Gate();
        store.listen(A, (commit, changes) -> {
            gate.run();
            store.put(path("/log"), "last", commit);
            heard.add(commit);
        });
        store.put(A, "v", 0);
        gate.awaitArrival();
        store.put(A, Map.of("v", new byte[9 << 20]));

        Background<?> writer = Background.run(() -> store.put(A, "v", 1)).untilParked();
        assertThat(locks.locks()).isEmpty();
        gate.open();

        writer.join();
        store.close();
        assertThat(heard).hasSize(3);
    }
}
