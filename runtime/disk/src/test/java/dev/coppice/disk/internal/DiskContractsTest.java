package dev.coppice.disk.internal;

import dev.coppice.storage.IsolationContract;
import dev.coppice.storage.ModelContract;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContract;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.io.TempDir;

class DiskContractsTest {
    /** So small that every test is crossed by checkpoints and new segments. */
    static final DiskLimits TINY = new DiskLimits(8192, 8192, 16_384, Duration.ofMillis(20), Duration.ofMillis(50));

    @TempDir
    Path parent;

    private Storage openTiny() {
        Path folder = parent.resolve("an odd ?name=#%20");
        return DiskProvider.open(folder, TINY, new SystemFolder(folder));
    }

    @Nested
    class Contract extends StorageContract {
        @Override
        protected Storage open() {
            return openTiny();
        }

        @Override
        protected Storage reopen(Storage storage) {
            storage.close();
            return open();
        }
    }

    @Nested
    class Isolation extends IsolationContract {
        @Override
        protected Storage open() {
            return openTiny();
        }
    }

    @Nested
    class Model extends ModelContract {
        @Override
        protected Storage open() {
            return openTiny();
        }
    }
}
