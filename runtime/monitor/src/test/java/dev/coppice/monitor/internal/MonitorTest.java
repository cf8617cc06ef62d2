package dev.coppice.monitor.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.cycle.CycleLock;
import dev.coppice.cycle.internal.GlobalCycles;
import dev.coppice.cycle.internal.SwappableCycleManager;
import dev.coppice.shell.internal.control.Health;
import dev.coppice.shell.internal.control.Report;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.time.Duration;
import java.util.stream.Stream;
import javax.management.JMException;
import org.apache.felix.hc.api.Result;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MonitorTest {
    private final SteeredStorage storage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore store = Stores.on(storage);

    @AutoClose
    private final SwappableCycleManager cycles = new SwappableCycleManager(new GlobalCycles());

    private final Services services =
            (type, filter) -> Stream.of(store, cycles).filter(type::isInstance).toList();
    private final ProblemsCheck check = new ProblemsCheck(() -> Health.ofEverything(services));

    @Test
    void theMBeanHasAnAttributeForEachFigure() throws JMException {
        FiguresBean bean = new FiguresBean(() -> Report.allFigures(services));
        store.put(Fqn.of("a"), "v", 1);

        assertThat(bean.getAttribute("store.commits")).isEqualTo(1L);
        assertThat(bean.getMBeanInfo().getAttributes())
                .anyMatch(info -> info.getName().equals("cycle.strategy"));
    }

    @Test
    void aLaggingCheckpointIsAWarning() {
        assertThat(check.execute().isOk()).isTrue();
        storage.statistics.put("checkpoint.lag.millis", 61_000L);
        assertThat(check.execute().getStatus()).isEqualTo(Result.Status.WARN);
    }

    @ParameterizedTest
    @ValueSource(strings = {"disk.full", "disk.failing", "disk.damaged", "cluster.failing", "cluster.stopped"})
    void aStorageInTroubleIsCritical(String statistic) {
        storage.statistics.put(statistic, 0L);
        assertThat(check.execute().isOk()).isTrue();
        storage.statistics.put(statistic, 1L);
        assertThat(check.execute().getStatus()).isEqualTo(Result.Status.CRITICAL);
    }

    @Test
    void aStalledReaderWarnsUntilItUnlocks() {
        cycles.setBounds(10, Duration.ofMillis(1));
        try (CycleLock lock = cycles.newDomain("stuck").lock()) {
            Background.until(() -> check.execute().toString().contains("'stuck'"));
        }
        assertThat(check.execute().isOk()).isTrue();
    }
}
