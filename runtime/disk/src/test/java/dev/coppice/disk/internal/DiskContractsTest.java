package dev.coppice.disk.internal;

import dev.coppice.storage.IsolationContract;
import dev.coppice.storage.ModelContract;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContract;
import dev.coppice.testing.Stores;
import java.nio.file.Path;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.io.TempDir;

class DiskContractsTest {

    @TempDir
    Path parent;

    private Storage openTiny() {
        Path folder = parent.resolve("an odd ?name=#%20");
        return DiskProvider.open(Stores.context(folder), Limits.busy());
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
