package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Store;
import dev.coppice.testing.Background;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;

class SwapIT {
    @RegisterExtension
    final Container felix = new Container();

    private Store store;
    private LockManager locks;

    @BeforeEach
    void start() throws Exception {
        felix.start().configure("store", "storage=memory", "cache.heap=4k", "cache.offHeap=1m");
        felix.install(Container.STORE);
        felix.install(Container.QUERY);
        store = felix.service(Store.class);
        locks = felix.service(LockManager.class);
    }

    @Test
    void overAHundredSwapsUnderLoadFailNothingAndReactivateNobody() {
        CycleManager cycles = felix.service(CycleManager.class);
        PrefetchService prefetch = felix.service(PrefetchService.class);
        MetaObjectRegistry registry = felix.service(MetaObjectRegistry.class);
        List<Class<?>> services = List.of(
                Store.class,
                Queries.class,
                LockManager.class,
                CycleManager.class,
                PrefetchService.class,
                MetaObjectRegistry.class);
        List<Object> registrations = services.stream().map(felix::serviceId).toList();
        try (Load load = new Load(store, 8)) {
            for (int round = 1; round <= 30; round++) {
                boolean odd = round % 2 == 1;
                felix.configure("lock", "strategy=" + (odd ? "striped" : "per-node"));
                felix.configure("cycle", "strategy=" + (odd ? "mini" : "global"));
                felix.configure("prefetch", "strategy=" + (odd ? "direct" : "pooled"));
                felix.configure("metadata", "strategy=" + (odd ? "versioned" : "locking"));
                long swaps = 4L * round;
                Background.until(() -> swaps
                        == locks.status().completedSwaps()
                                + cycles.status().completedSwaps()
                                + prefetch.status().completedSwaps()
                                + registry.status().completedSwaps());
                assertThat(felix.service(Queries.class).count(Query.from("/bank")))
                        .isEqualTo(100);
                load.awaitProgress();
            }
        }
        assertThat(services).map(felix::serviceId).isEqualTo(registrations);
    }

    @Test
    void anotherBundlesStrategyIsInstalledSelectedAndUninstalledUnderLoad() throws BundleException {
        try (Load load = new Load(store, 4)) {
            Bundle example =
                    felix.install(List.of("coppice-example-lock-strategy")).get(0);
            felix.configure("lock", "strategy=one-big");
            Background.until(() -> locks.status().completedSwaps() == 1);
            assertThat(locks.status().strategy()).isEqualTo("one-big");
            load.awaitProgress();

            example.uninstall();

            assertThat(locks.status().strategy()).isEqualTo("per-node");
            Background.until(() -> locks.status().completedSwaps() == 2);
            load.awaitProgress();
        }
    }
}
