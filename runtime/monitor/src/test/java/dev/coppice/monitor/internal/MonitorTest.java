package dev.coppice.monitor.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.cycle.CycleLock;
import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.felix.hc.api.Result;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MonitorTest {
    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    @AutoClose
    private final SwappableCycleManager cycles = new SwappableCycleManager(new GlobalCycles());

    private final Services services =
            (type, filter) -> Stream.of(store, cycles).filter(type::isInstance).toList();
    private final StoreHealthCheck check = new StoreHealthCheck(services);

    @Test
    void figuresAreInJmx() throws JMException {
        FiguresBean bean = new FiguresBean(services);
        store.put(Fqn.of("a"), "v", 1);
        try {
            ObjectName name = new ObjectName(FiguresBean.NAME);
            assertThat(ManagementFactory.getPlatformMBeanServer().getAttribute(name, "store.commits"))
                    .isEqualTo(1L);
            assertThat(ManagementFactory.getPlatformMBeanServer()
                            .getMBeanInfo(name)
                            .getAttributes())
                    .anyMatch(info -> info.getName().equals("cycle.strategy"));
        } finally {
            bean.deactivate();
        }
    }

    @Test
    void aLaggingCheckpointWarnsAndAFailedDiskIsCritical() {
        assertThat(check.execute().isOk()).isTrue();
        storage.statistics.put("checkpoint.lag.millis", 61_000L);
        assertThat(check.execute().getStatus()).isEqualTo(Result.Status.WARN);
        storage.statistics.put("disk.failing", 1L);
        assertThat(check.execute().getStatus()).isEqualTo(Result.Status.CRITICAL);
    }

    @Test
    void aStalledReaderWarnsUntilItLeaves() {
        cycles.setBounds(10, Duration.ofMillis(1));
        try (CycleLock lock = cycles.newDomain("stuck").lock()) {
            Background.until(() -> check.execute().toString().contains("'stuck'"));
        }
        assertThat(check.execute().isOk()).isTrue();
    }
}
