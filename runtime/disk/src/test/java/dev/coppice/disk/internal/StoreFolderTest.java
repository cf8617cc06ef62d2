package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreFolderTest {
    private static final Fqn A = Fqn.of("a");

    private Path folder;

    @BeforeEach
    void create(@TempDir Path parent) {
        folder = parent.resolve("store");
        try (MvccStore store = open()) {
            store.put(A, "v", "precious");
        }
    }

    @Test
    void aFolderInUseIsRefusedHereAndThenStillElsewhere() throws Exception {
        try (MvccStore store = open()) {
            assertRefused("in use by another store in this process");

            Process other = Transferrer.start(folder, "sync");
            assertThat(new String(other.getInputStream().readAllBytes(), UTF_8)).contains("in use by another process");
            other.waitFor();
            store.put(A, "v", "still mine");
        }
        open().close();
    }

    @Test
    void aNewerFormatIsRefusedUntouched() throws IOException {
        Path future = Files.createDirectory(folder.resolveSibling("future"));
        Files.writeString(future.resolve("format"), "coppice store format 3\n");
        folder = future;

        assertRefused("a store of format 3");

        assertThat(future.toFile().list()).containsExactly("format");
    }

    @Test
    void aFileWhereTheFolderShouldBeIsNamed() throws IOException {
        folder = Files.createFile(folder.resolveSibling("file"));

        assertRefused("is in the way");
    }

    private MvccStore open() {
        return Stores.on(new DiskProvider().open(folder));
    }

    private void assertRefused(String cause) {
        assertThatThrownBy(this::open).isInstanceOf(StorageException.class).hasMessageContaining(cause);
    }
}
