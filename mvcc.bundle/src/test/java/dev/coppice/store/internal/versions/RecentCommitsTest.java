package dev.coppice.store.internal.versions;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.time.InstantSource;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The {@link History} by itself, for what a store does not show. */
class RecentCommitsTest {
    private static final Fqn A = path("/a");
    private static final Fqn B = path("/b");

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final NodeCache cache = new NodeCache(new ColdNodes(storage, Stores.CYCLES));

    private final History history = new History(cache, new Deadlines(InstantSource.system()), 0);

    @BeforeEach
    void makeRoom() {
        cache.setLimits(1 << 20, 0);
    }

    @Test
    void aRemovalIsRememberedUntilNoSnapshotNeedsIt() {
        history.append(List.of(change(A, Version.NO_ATTRIBUTES)));
        history.append(List.of(change(A, null)));

        history.prune(1);
        assertThat(history.removedBetween(A, B)).containsExactly(A);
        history.prune(2);
        assertThat(history.removedBetween(A, B)).isEmpty();
    }

    @Test
    void aCommitThatFailsHalfWayIsNotInstalledAtAll() {
        NodeChange first = change(A, Version.NO_ATTRIBUTES);
        NodeChange uncached = new NodeChange(B, new Version(0, null), new Version(1, Version.NO_ATTRIBUTES));
        storage.beforeRead = () -> {
            throw new StorageException("unreadable");
        };

        assertThatThrownBy(() -> history.append(List.of(first, uncached))).hasMessage("unreadable");

        assertThat(cache.peek(A)).isSameAs(first.from());
        assertThat(history.lastNumber()).isZero();
    }

    private NodeChange change(Fqn path, byte[] attributes) {
        return new NodeChange(path, cache.head(path), new Version(history.lastNumber() + 1, attributes));
    }
}
