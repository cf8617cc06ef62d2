package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.run.Retirement;
import dev.coppice.prefetch.internal.PooledPrefetch;
import dev.coppice.prefetch.internal.SwappablePrefetchService;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Long scans of tables with the standard layout, whose blocks the prefetch service reads in groups. */
class ReadAheadTest {
    @AutoClose
    private final SwappablePrefetchService prefetch = new SwappablePrefetchService(new PooledPrefetch());

    @ParameterizedTest
    @CsvSource({"20000, 100, 0, true", "3000, 1000, 1000, true", "1000, 3000, 3000, true", "400, 9000, 9000, false"})
    void aLongScanGivesEveryNodeWhateverTheirSize(int nodes, int bytes, int noise, boolean readsAhead)
            throws IOException {
        Rig rig = new Rig(DiskLimits.standard());
        rig.services = () -> new Services(Retirement.byLocking(), prefetch);
        rig.open().putAll(0, nodes, i -> Arrays.copyOf(Rig.noise(i, noise + 10), bytes));
        rig.reopen();

        List<StoredNode> scanned = rig.scan(Fqn.ROOT, Rig.END, 1024, false);

        assertThat(Rig.describe(scanned)).isEqualTo(Rig.describe(rig.model.values()));
        assertThat(rig.storage.readsAhead()).isEqualTo(readsAhead);
        assertThat(prefetch.status().statistics().get("hints") > 0).isEqualTo(readsAhead);
        rig.storage.close();
    }
}
