package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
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
    void aSecondProcessIsRefusedAfterTheOwnerHasReadItsOwnLockFiles() throws Exception {
        try (MvccStore store = open()) {
            contents();

            Process other = Transferrer.start(folder, "sync");
            try {
                assertThat(other.inputReader(UTF_8).readLine()).contains("in use by another process");
            } finally {
                other.destroyForcibly().waitFor();
            }
            store.put(A, "v", "still mine");
        }
    }

    @Test
    void anOwnerWhoseLockFilesAreDeletedStopsOnceAnotherHasTakenOverAndEachAcknowledgedCommitIsKept()
            throws IOException {
        MvccStore first = Stores.on(new DiskProvider().open(Stores.context(folder)), "durability=write");
        AtomicLong acknowledged = new AtomicLong();
        Background<?> writer = Background.run(() -> assertThatThrownBy(() -> {
                    while (true) {
                        first.put(A, "n", acknowledged.get() + 1);
                        acknowledged.incrementAndGet();
                    }
                })
                .hasMessageContaining("no longer owns the folder"));
        Background.until(() -> acknowledged.get() > 100);
        for (String name : List.of("jvm.lock", "process.lock")) {
            Files.delete(folder.resolve(name));
        }

        try (MvccStore second = open()) {
            writer.join();
            assertThat(second.get(A).getLong("n")).isBetween(acknowledged.get(), acknowledged.get() + 1);
            second.put(A, "v", "taken over");
            assertThatThrownBy(first::close).hasMessageContaining("no longer owns the folder");
        }
        try (MvccStore store = open()) {
            assertThat(store.get(A).getText("v")).isEqualTo("taken over");
        }
    }

    @Test
    void aCopyOfAFolderInUseIsNotTakenForTheOriginalAndOpensReadOnlyWithoutAChangedByte() throws Exception {
        Process owner = Transferrer.start(folder, "sync", "idle");
        try {
            assertThat(owner.inputReader(UTF_8).readLine()).isEqualTo("idle");
            assertThatThrownBy(this::openReadOnly).hasMessageContaining("in use by another process");
            Path copy = Files.createDirectory(folder.resolveSibling("copy"));
            // Even an idle owner prepares its next log file, and renames that draft at any moment.
            for (String name : folder.toFile().list((parent, file) -> !file.endsWith(Folder.DRAFT_SUFFIX))) {
                Files.copy(folder.resolve(name), copy.resolve(name));
            }
            folder = copy;
            Map<String, String> before = contents();

            try (MvccStore store = openReadOnly()) {
                assertThat(store.get(Transferrer.ONLY_IN_THE_LOG).exists()).isTrue();
                assertThat(store.check().problems()).isEmpty();
                assertThatThrownBy(() -> store.compact(Progress.NONE)).hasMessageContaining("read-only");
            }

            assertThat(contents()).isEqualTo(before);
            open().close();
        } finally {
            owner.destroyForcibly().waitFor();
        }
    }

    @Test
    void readOnlyCreatesNoStore() {
        folder = folder.resolveSibling("missing");

        assertThatThrownBy(this::openReadOnly).hasMessageContaining("there is no store in " + folder);
        assertThat(folder).doesNotExist();
    }

    @Test
    void aLostManifestIsNotReplacedByAnEmptyOneAndTheLockIsGivenBack() throws IOException {
        Path away = Files.move(folder.resolve("manifest"), folder.resolveSibling("away"));
        assertRefused("manifest is missing");

        Files.move(away, folder.resolve("manifest"));

        try (MvccStore store = open()) {
            assertThat(store.get(A).getText("v")).isEqualTo("precious");
        }
    }

    @Test
    void aFileWhereTheFolderShouldBeIsNamed() throws IOException {
        folder = Files.createFile(folder.resolveSibling("file"));

        assertRefused("is in the way");
    }

    private MvccStore open() {
        return Stores.on(new DiskProvider().open(folder));
    }

    private MvccStore openReadOnly() {
        return Stores.on(new DiskProvider().open(Stores.context(folder, "readOnly=true")), "readOnly=true");
    }

    /** The time and a hash of each file. */
    private Map<String, String> contents() throws IOException {
        Map<String, String> files = new TreeMap<>();
        for (String name : folder.toFile().list()) {
            Path file = folder.resolve(name);
            files.put(name, Files.getLastModifiedTime(file) + " " + Arrays.hashCode(Files.readAllBytes(file)));
        }
        return files;
    }

    private void assertRefused(String cause) {
        assertThatThrownBy(this::open).isInstanceOf(StorageException.class).hasMessageContaining(cause);
    }
}
