package dev.coppice.storage.internal;

import dev.coppice.storage.IsolationContract;
import dev.coppice.storage.ModelContract;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StorageContract;
import org.junit.jupiter.api.Nested;

class MemoryStorageTest {
    private final Storage storage = new MemoryStorage();

    @Nested
    class Contract extends StorageContract {
        @Override
        protected Storage open() {
            return storage;
        }

        @Override
        protected Storage reopen(Storage same) {
            return same;
        }
    }

    @Nested
    class Isolation extends IsolationContract {
        @Override
        protected Storage open() {
            return storage;
        }
    }

    @Nested
    class Model extends ModelContract {
        @Override
        protected Storage open() {
            return storage;
        }
    }
}
