package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockOwner;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class WiringIT {
    private static final Fqn NODE = Fqn.of("a");

    @TempDir
    Path folder;

    @RegisterExtension
    final Container felix = new Container();

    @Test
    void theLockManagerNeedsNoStore() throws Exception {
        felix.start().install(Container.STORE);
        LockManager locks = felix.service(LockManager.class);
        try (LockOwner first = locks.newOwner("first");
                LockOwner second = locks.newOwner("second")) {
            first.lock("key");
            assertThat(second.tryLock("key")).isFalse();
        }
        assertThat(locks.status().strategies()).containsExactly("per-node", "striped");
        assertThat(felix.has(Store.class)).isFalse();
    }

    @Test
    void theStoreFollowsItsStorageBundleAndKeepsItsData() throws Exception {
        felix.start().configure("store", "folder=" + folder);
        felix.install(Container.STORE);
        felix.install(Container.DISK);
        Store before = felix.service(Store.class);
        before.put(NODE, "v", 1);

        felix.bundle("coppice-disk").stop();
        assertThat(felix.has(Store.class)).isFalse();
        assertThatThrownBy(() -> before.get(NODE)).hasMessageContaining("closed");

        felix.bundle("coppice-disk").start();
        assertThat(felix.service(Store.class).get(NODE).getLong("v")).isEqualTo(1);
    }

    @Test
    void fiftyQuickUpdatesLeaveTheServicesAndOpenTransactionsAlone() throws Exception {
        String place = "folder=" + folder;
        felix.start().configure("store", place);
        felix.install(Container.STORE);
        felix.install(Container.DISK);
        Store store = felix.service(Store.class);
        Object registration = felix.serviceId(Store.class);
        try (Transaction tx = store.begin()) {
            tx.put(NODE, "v", 1);
            for (int i = 1; i <= 50; i++) {
                felix.configure("store", place, "cache.heap=" + i + "m", "durability=" + (i == 25 ? "never" : "write"));
                felix.configure("lock", "strategy=" + (i % 2 == 0 ? "striped" : "per-node"));
            }
            Background.until(() -> store.settings().get("store.cache.heap").equals("50m"));
            tx.commit();
        }
        assertThat(store.get(NODE).getLong("v")).isEqualTo(1);
        assertThat(felix.serviceId(Store.class)).isEqualTo(registration);
    }

    @Test
    void aFailedOpeningReleasesTheFolder() throws Exception {
        felix.start().configure("store", "folder=" + folder);
        felix.install(Container.STORE);
        felix.install(Container.DISK);
        felix.service(Store.class).put(NODE, "v", 1);
        felix.bundle("coppice-disk").stop();
        byte[] manifest = Files.readAllBytes(folder.resolve("manifest"));

        Files.writeString(folder.resolve("manifest"), "not a manifest, and long enough to have a header".repeat(100));
        felix.bundle("coppice-disk").start();
        assertThat(felix.has(Store.class)).isFalse();

        Files.write(folder.resolve("manifest"), manifest);
        felix.configure("store", "folder=" + folder, "cache.heap=1m");
        assertThat(felix.service(Store.class).get(NODE).getLong("v")).isEqualTo(1);
    }
}
