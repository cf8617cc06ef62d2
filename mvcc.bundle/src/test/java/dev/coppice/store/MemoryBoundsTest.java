package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MemoryBoundsTest {
    private static final Fqn A = path("/a");
    private static final String KILOBYTE = "x".repeat(1024);

    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore store = Stores.on(storage, "cache.heap=64k", "historyLimit=256k");

    @Test
    void oldVersionsStayForASnapshotAndGoAfterIt() {
        store.put(A, "v", "first");
        Transaction tx = store.begin(Isolation.REPEATABLE_READ);
        tx.root();
        overwrite(50);

        assertThat(tx.get(A).getText("v")).isEqualTo("first");
        assertThat(store.transactions().get(0).commitsBehind()).isEqualTo(50);
        tx.close();

        awaitPruning();
    }

    @Test
    void theOldestSnapshotIsEndedAtTheLimitAndToldWhy() {
        Transaction forgotten = store.begin(Isolation.REPEATABLE_READ);
        forgotten.put(path("/locked"), "v", 1);
        overwrite(80);
        Transaction younger = store.begin(Isolation.REPEATABLE_READ);
        Transaction noSnapshot = store.begin(Isolation.READ_COMMITTED);
        younger.root();
        assertThat(noSnapshot.children(Fqn.ROOT).count()).isEqualTo(1);

        overwrite(80);

        assertThatThrownBy(forgotten::root)
                .isInstanceOf(TransactionEndedException.class)
                .hasMessageContaining("store.historyLimit");
        assertThat(younger.isOpen()).isTrue();
        assertThat(store.statistics().get("history.bytes")).isLessThanOrEqualTo(256 << 10);
        overwrite(200);
        noSnapshot.put(path("/locked"), "v", 2);
        noSnapshot.commit();
    }

    @Test
    void theCacheKeepsToItsBytesAndAScanDoesNotFlushIt() {
        for (int i = 0; i < 1000; i++) {
            store.put(A.child("n" + i), "v", KILOBYTE);
        }
        awaitPruning();
        Fqn hot = A.child("n1");
        assertThat(store.get(hot).exists()).isTrue();
        assertThat(store.statistics().get("cache.bytes")).isBetween(32L << 10, 64L << 10);
        assertThat(store.statistics().get("cache.nodes")).isLessThan(64);
        storage.reads.set(0);

        assertThat(store.children(A)).hasSize(1000).allMatch(node -> KILOBYTE.equals(node.get("v")));

        assertThat(store.get(hot).exists()).isTrue();
        assertThat(storage.reads).hasValue(0);
    }

    @Test
    void aScanAtReadCommittedKeepsNoOldVersions() {
        try (Transaction tx = store.begin(Isolation.READ_COMMITTED)) {
            tx.children(Fqn.ROOT).count();

            overwrite(3);

            assertThat(store.transactions())
                    .singleElement()
                    .extracting(TransactionInfo::commitsBehind)
                    .isEqualTo(0L);
        }
    }

    @Test
    void lookupsOfMissingNodesAreBoundedToo() {
        for (int i = 0; i < 10_000; i++) {
            assertThat(store.get(A.child("n" + i)).exists()).isFalse();
        }

        assertThat(store.statistics().get("cache.nodes")).isLessThan(500);
    }

    private void overwrite(int times) {
        for (int i = 0; i < times; i++) {
            store.put(A, "v", KILOBYTE);
        }
    }

    private void awaitPruning() {
        Background.until(() -> store.statistics().get("history.bytes") == 0);
    }
}
