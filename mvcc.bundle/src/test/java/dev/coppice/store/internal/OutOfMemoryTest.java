package dev.coppice.store.internal;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Commit;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.versions.ColdNodes;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.History;
import dev.coppice.store.internal.versions.NodeCache;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Version;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.time.InstantSource;
import java.util.AbstractList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;

/** Memory that runs out in the middle of a step leaves no half of it in sight. */
class OutOfMemoryTest {
    private static final Fqn A = path("/a");
    private static final Fqn B = path("/b");
    private static final Fqn C = path("/c");
    private static final byte[] EMPTY = {};

    private final Storage storage = new MemoryStorage();

    @Test
    void theMemoryStorageKeepsNothingOfABatchThatBrokeOff() {
        Stores.commit(storage, new Commit(1, List.of(new Commit.Write(Commit.Kind.CREATE, A, EMPTY))));
        List<Commit.Write> writes = List.of(
                new Commit.Write(Commit.Kind.REMOVE, A, EMPTY),
                new Commit.Write(Commit.Kind.CREATE, B, EMPTY),
                new Commit.Write(Commit.Kind.CREATE, C, EMPTY));

        assertThatThrownBy(() -> Stores.commit(storage, new Commit(2, failingAtLast(writes, () -> true))))
                .hasMessage("simulated");

        assertThat(storage.lastCommit()).isOne();
        assertThat(storage.read(B)).isNull();
        assertThat(storage.scan(A, path("/z"), 10).nodes())
                .map(StoredNode::path)
                .containsExactly(A);
    }

    @Test
    void aCommitThatCannotBeTakenBackIsNeverPublishedByTheNext() {
        NodeCache cache = new NodeCache(new ColdNodes(storage, Stores.CYCLES));
        History history = new History(cache, new Deadlines(InstantSource.system()), 0);
        AtomicBoolean full = new AtomicBoolean();
        history.append(failingAtLast(List.of(creation(cache, A), creation(cache, B)), full::get));

        full.set(true);
        assertThatThrownBy(() -> history.truncate(0)).hasMessage("simulated");

        assertThat(history.lastNumber()).isZero();
        assertThatThrownBy(() -> history.append(List.of(creation(cache, C)))).hasMessageContaining("open it again");
        cache.close();
    }

    @Test
    void aStoreThatSkippedCommitsByHalfRefusesToRead() {
        SteeredStorage steered = new SteeredStorage(storage);
        try (MvccStore store = Stores.on(steered)) {
            store.put(A, "v", 1);
            steered.beforeCommit = batch -> batch.skipTo(9, () -> {
                throw new OutOfMemoryError("simulated");
            });

            assertThatThrownBy(() -> store.put(A, "v", 2)).hasMessage("simulated");

            assertThatThrownBy(() -> store.get(A)).hasMessageContaining("open it again");
            assertThatThrownBy(store::begin).hasMessageContaining("open it again");
        }
    }

    private static NodeChange creation(NodeCache cache, Fqn path) {
        return new NodeChange(path, cache.head(path), new Version(1, EMPTY));
    }

    private static <T> List<T> failingAtLast(List<T> items, BooleanSupplier when) {
        return new AbstractList<>() {
            @Override
            public T get(int index) {
                if (index == size() - 1 && when.getAsBoolean()) {
                    throw new OutOfMemoryError("simulated");
                }
                return items.get(index);
            }

            @Override
            public int size() {
                return items.size();
            }
        };
    }
}
