package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.coppice.lock.LockManager;
import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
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

class ClosingTest {
    private static final Fqn A = path("/a");

    private final LockManager locks = new SwappableLockManager(new PerNodeLocks());
    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore store = new MvccStore(storage, Stores.with(locks), Stores.settings());

    @Test
    void noLockOutlivesTheStore() {
        Transaction holder = store.begin();
        holder.put(A, "v", 1);
        assertThat(locks.locks()).isNotEmpty();

        store.close();

        assertThat(locks.locks()).isEmpty();
    }

    @Test
    void aCommitThatIsUnderWayIsStoredAndHeardBeforeTheStorageCloses() {
        List<String> events = new CopyOnWriteArrayList<>();
        store.listen(A, (commit, changes) -> events.add("heard"));
        storage.beforeClose = () -> events.add("closed");
        Gate sealed = new Gate();
        storage.afterSeal = sealed;
        Background<Object> writer = Background.run(() -> store.put(A, "v", 1));
        sealed.awaitArrival();
        Background<Object> closer = Background.run(store::close);
        Background.until(() -> catchThrowable(() -> store.get(A)) != null);

        sealed.open();

        writer.join();
        closer.join();
        assertThat(events).containsExactly("heard", "closed");
    }
}
