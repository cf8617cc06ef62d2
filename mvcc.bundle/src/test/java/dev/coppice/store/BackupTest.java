package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Commit;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Bank;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupTest {
    private final SteeredStorage targetStorage = new SteeredStorage(new MemoryStorage());

    @AutoClose
    private final MvccStore source = Stores.inMemory();

    @AutoClose
    private final MvccStore target = Stores.on(targetStorage);

    @TempDir
    Path folder;

    @Test
    void aBackupUnderLoadIsOneSnapshot() {
        Bank bank = new Bank(source, 5000).create();
        AtomicBoolean done = new AtomicBoolean();
        Background<Object> load = Background.run(() -> {
            for (Random random = new Random(1); !done.get(); ) {
                bank.transfer(random);
            }
        });
        Background.until(() -> source.statistics().get("commits") > 1000);
        source.backup(file());
        done.set(true);
        load.join();

        assertThat(target.restore(file())).isEqualTo(5001);
        assertThat(new Bank(target, 5000).total()).isZero();
        assertThat(target.check().problems()).isEmpty();
    }

    @Test
    void everyFlippedByteAndEveryCutIsRefusedBeforeTheFirstWrite() throws IOException {
        source.put(Fqn.of("a", "b"), "v", "text");
        source.backup(file());
        byte[] whole = Files.readAllBytes(file());
        for (int i = 0; i < whole.length; i++) {
            byte[] flipped = whole.clone();
            flipped[i] ^= 0x40;
            for (byte[] damaged : List.of(flipped, Arrays.copyOf(whole, i))) {
                Files.write(file(), damaged);
                assertThatThrownBy(() -> target.restore(file())).isInstanceOf(StorageException.class);
            }
        }
        assertThat(target.statistics()).containsEntry("commits", 0L);
    }

    @Test
    void aRestoreNeedsAnEmptyStoreButFinishesOneThatWasCutOff() {
        new Bank(source, 5000).create();
        source.put(Fqn.ROOT, "top", 1);
        source.backup(file());
        assertThatThrownBy(() -> source.restore(file())).hasMessageContaining("empty store");

        AtomicInteger commits = new AtomicInteger();
        targetStorage.afterSeal = () -> {
            if (commits.incrementAndGet() == 3) {
                throw new StorageException("disk full");
            }
        };
        assertThatThrownBy(() -> target.restore(file())).hasMessageContaining("disk full");
        assertThat(target.check().problems()).singleElement().asString().contains("did not finish");

        assertThatThrownBy(() -> target.backup(folder.resolve("partial"))).hasMessageContaining("incomplete");
        target.restore(file());
        assertThat(Stores.contents(target)).isEqualTo(Stores.contents(source));
    }

    @Test
    void aFailedBackupLeavesTheOldOne() throws IOException {
        Files.writeString(file(), "old");
        targetStorage.beforeScan = () -> {
            throw new StorageException("bad sector");
        };
        assertThatThrownBy(() -> target.backup(file())).hasMessageContaining("bad sector");
        assertThat(file()).hasContent("old");
        assertThat(folder.toFile().list()).hasSize(1);
    }

    @Test
    void checkFindsAnOrphanAndDamagedAttributes() {
        MemoryStorage storage = new MemoryStorage();
        Stores.commit(storage, new Commit(1, List.of(new Commit.Write(Commit.Kind.CREATE, Fqn.of("a", "b"), new byte[] {
            9
        }))));
        try (MvccStore damaged = Stores.on(storage)) {
            assertThat(damaged.check().problems()).hasSize(2).first().isEqualTo("/a/b has no parent");
        }
    }

    @Test
    void checkGoesOnAfterDamageAndAsksTheStorageAndEveryRule() {
        target.intercept("index", new RuleInterceptor() {
            @Override
            public void afterWrite(Transaction tx, String rule, Change change) {}

            @Override
            public void check(Transaction snapshot, String rule, Consumer<String> problems) {
                problems.accept(rule + " lacks an entry");
            }
        });
        target.update(tx -> tx.rules().put("index", "byName", Fqn.of("people")));
        targetStorage.onCheck = problems -> {
            problems.accept("a block fails its checksum");
            throw new StorageException("a file is missing");
        };

        assertThat(target.check().problems())
                .containsExactly("a block fails its checksum", "a file is missing", "byName lacks an entry");
    }

    @Test
    void aBackupOfManyBlocksIsRefusedWithoutAnyOneOfThem() throws IOException {
        for (int i = 0; i < 8; i++) {
            source.put(Fqn.of("n" + i), "v", new byte[400_000]);
        }
        assertThat(source.backup(file())).isEqualTo(8);
        byte[] whole = Files.readAllBytes(file());
        int firstBlock = "COPPBAK1".length();
        int secondBlock =
                firstBlock + 2 * Integer.BYTES + ByteBuffer.wrap(whole).getInt(firstBlock);
        assertThat(secondBlock).isLessThan(whole.length / 2);

        Files.write(file(), Arrays.copyOf(whole, firstBlock));
        Files.write(file(), Arrays.copyOfRange(whole, secondBlock, whole.length), StandardOpenOption.APPEND);

        assertThatThrownBy(() -> target.restore(file())).isInstanceOf(StorageException.class);
        assertThat(target.statistics()).containsEntry("commits", 0L);
    }

    @Test
    void aBackupOfANewerFormatIsCalledThat() throws IOException {
        Files.writeString(file(), "COPPBAK7 and whatever follows");

        assertThatThrownBy(() -> target.restore(file())).hasMessageContaining("newer");
    }

    private Path file() {
        return folder.resolve("backup");
    }
}
