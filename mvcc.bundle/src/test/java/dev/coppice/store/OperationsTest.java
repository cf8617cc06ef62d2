package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static dev.coppice.testing.Stores.paths;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.SteeredStorage;
import dev.coppice.testing.Stores;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OperationsTest {
    private static final Fqn A = path("/a");

    @AutoClose
    private final MvccStore store = Stores.inMemory();

    @Test
    void putCreatesAncestorsAndKeepsOtherAttributesInPlace() {
        store.put(path("/a/b/c"), "x", 1);
        store.put(path("/a/b/c"), "ÿ", 2);
        store.put(path("/a/b/c"), "x", "longer than before");

        assertThat(paths(store)).containsExactly("/a", "/a/b", "/a/b/c");
        assertThat(store.root().child("a").child("b").child("c").attributes())
                .containsExactly(Map.entry("x", "longer than before"), Map.entry("ÿ", 2L));
        assertThat(store.get(path("/a/b/c")).getLong("ÿ")).isEqualTo(2);
    }

    @Test
    void narrowNumbersAreWidened() {
        store.put(A, Map.of("int", 1, "float", 0.5f, "big", BigInteger.TEN));

        assertThat(store.get(A).attributes()).isEqualTo(Map.of("int", 1L, "float", 0.5, "big", BigDecimal.TEN));
    }

    @Test
    void nothingPassedInOrOutCanAlterTheStore() {
        byte[] bytes = {1, 2};
        List<Object> list = new ArrayList<>(List.of(bytes));
        store.put(A, Map.of("bytes", bytes, "list", list));

        bytes[0] = 9;
        list.clear();
        store.get(A).getBytes("bytes")[1] = 9;
        ((byte[]) store.get(A).getList("list").get(0))[1] = 9;

        assertThat(store.get(A).getBytes("bytes")).containsExactly(1, 2);
        assertThat(store.get(A).getList("list")).containsExactly((Object) new byte[] {1, 2});
    }

    @Test
    void whatCannotBeStoredIsRefusedWhole() {
        Map<String, Object> withNull = new HashMap<>(Map.of("fine", 1));
        withNull.put("x", null);
        List<Object> loop = new ArrayList<>();
        loop.add(loop);
        Fqn tooDeep = Fqn.of(Collections.nCopies(513, "n").toArray(String[]::new));

        assertRefused(() -> store.put(A, withNull), "'x' cannot hold null");
        assertRefused(() -> store.put(A, "x", new Object()), "java.lang.Object");
        assertRefused(() -> store.put(A, "x", loop), "more than 32 deep");
        assertRefused(() -> store.put(A, "x", new byte[17 << 20]), "16 MB");
        assertRefused(() -> store.put(tooDeep, "x", 1), "512 names deep");
        assertRefused(() -> store.put(A.child("n".repeat(4097)).child("b"), "x", 1), "4096 characters");
        assertRefused(() -> store.remove(Fqn.ROOT), "root");
        assertThat(paths(store)).isEmpty();
    }

    @Test
    void typedGettersSayWhatIsWrong() {
        store.put(A, "x", "007");

        assertThatThrownBy(() -> store.get(A).getLong("x")).hasMessageContainingAll("'x' of /a", "not a long");
        assertThatThrownBy(() -> store.get(A).getLong("y"))
                .isInstanceOf(NotFoundException.class)
                .hasMessage("/a has no attribute 'y'");
        assertThatThrownBy(() -> store.get(path("/b")).getText("x")).hasMessage("there is no node /b");
        assertThat(store.get(path("/b")).get("x")).isNull();
    }

    @Test
    void aHandleFollowsCommitsUnlessItHasASnapshot() {
        store.put(A, "v", 1);
        try (Transaction committed = store.begin(Isolation.READ_UNCOMMITTED);
                Transaction repeatable = store.begin(Isolation.REPEATABLE_READ)) {
            Node live = committed.root().child("a");
            Node listed = committed.children(Fqn.ROOT).toList().get(0);
            Node fixed = repeatable.root().child("a");
            long version = fixed.version();

            store.put(A, "v", 2);

            assertThat(committed.isolation()).isEqualTo(Isolation.READ_COMMITTED);
            assertThat(List.of(live.get("v"), listed.get("v"), fixed.get("v"))).containsExactly(2L, 2L, 1L);
            assertThat(fixed.version()).isEqualTo(version).isLessThan(live.version());
        }
    }

    @Test
    void theSnapshotDatesFromTheFirstOperation() {
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            store.put(A, "v", 1);
            assertThat(tx.get(path("/other")).exists()).isFalse();
            store.put(A, "v", 2);

            assertThat(tx.get(A).getLong("v")).isEqualTo(1);
        }
    }

    @Test
    void aTransactionMovesBetweenThreadsAndClosingRollsItBack() {
        Node handle;
        try (Transaction tx = store.begin()) {
            handle = tx.get(A);
            Background.run(() -> tx.put(A, "v", 1)).join();
            assertThat(handle.getLong("v")).isEqualTo(1);
        }

        assertThat(store.get(A).exists()).isFalse();
        assertThatThrownBy(handle::exists).isInstanceOf(TransactionEndedException.class);
    }

    @Test
    void rangesOfChildrenIncludeTheStartAndLeaveOutTheEnd() {
        List.of("a", "b", "ba", "c").forEach(name -> store.put(A.child(name).child("below"), Map.of()));

        assertThat(store.children(A, "b", "c")).extracting(Node::name).containsExactly("b", "ba");
        assertThat(store.children(A, "bb", null)).extracting(Node::name).containsExactly("c");
        assertThat(store.children(A, "c", "a")).isEmpty();
    }

    @Test
    void aMoveTakesTheSubtreeAndNeverOverwrites() {
        store.put(path("/a/b"), "v", 1);
        store.put(path("/taken"), "v", 2);

        assertRefused(() -> store.move(A, path("/taken")), "exists");
        assertRefused(() -> store.move(A, path("/a/b/c")), "inside it");
        assertThatThrownBy(() -> store.move(path("/none"), path("/x"))).isInstanceOf(NotFoundException.class);
        store.move(A, path("/x/y"));

        assertThat(paths(store)).containsExactly("/taken", "/x", "/x/y", "/x/y/b");
        assertThat(store.get(path("/x/y/b")).getLong("v")).isEqualTo(1);
    }

    @Test
    void savepointsNestAndCanBeUsedAgain() {
        store.update(tx -> {
            tx.put(A, "v", 1);
            Savepoint outer = tx.savepoint();
            tx.put(path("/b/c"), "v", 2);
            Savepoint inner = tx.savepoint();
            tx.remove(A);
            tx.rollback(inner);
            assertThat(paths(tx)).containsExactly("/a", "/b", "/b/c");
            tx.rollback(outer);
            assertRefused(() -> tx.rollback(inner), "savepoint");
            tx.put(A, "v", 3);
            tx.rollback(outer);
        });

        assertThat(paths(store)).containsExactly("/a");
        assertThat(store.get(A).getLong("v")).isEqualTo(1);
    }

    @Test
    void anOperationThatOutgrowsTheLimitIsUndoneAlone() {
        for (int i = 0; i < 100; i++) {
            store.put(A.child("n" + i), "v", i);
        }
        store.configure(Stores.settings("transactionLimit=16k"));

        store.update(tx -> {
            tx.put(path("/kept"), "v", 1);
            assertThatThrownBy(() -> tx.remove(A)).hasMessageContaining("store.transactionLimit");
        });

        assertThat(store.children(A).count()).isEqualTo(100);
        assertThat(store.get(path("/kept")).exists()).isTrue();
    }

    @Test
    void readRefusesToWrite() {
        assertThatIllegalStateException().isThrownBy(() -> store.read(tx -> tx.remove(A)));
    }

    @Test
    void aClosedStoreSaysSoAndEndsItsTransactions() {
        Transaction tx = store.begin();
        tx.put(A, "v", 1);

        store.close();

        assertThatThrownBy(tx::commit).hasMessageContaining("the store is closed");
        assertThatThrownBy(() -> store.get(A)).hasMessage("the store is closed");
        assertThatThrownBy(store::begin).hasMessage("the store is closed");
    }

    @Test
    void reservedNamesAreRefusedOnlyDirectlyBelowTheRoot() {
        String reserved = Character.toString(Character.MAX_CODE_POINT) + "mine";

        assertRefused(() -> store.put(Fqn.of(reserved, "a"), "v", 1), "U+10FFFF");
        store.put(Fqn.of("a", reserved), "v", 1);

        assertThat(store.get(Fqn.of("a", reserved)).exists()).isTrue();
    }

    @Test
    void theStorageHearsOfNewSettingsAndOfCompactions() {
        SteeredStorage storage = new SteeredStorage(new MemoryStorage());
        try (MvccStore steered = Stores.on(storage)) {
            storage.requests.clear();

            steered.configure(Stores.settings("durability=write", "compression=none"));
            steered.compact(Progress.NONE);

            assertThat(storage.requests).containsExactly("WRITE", "NONE", "compact");
        }
    }

    private static void assertRefused(Runnable operation, String cause) {
        assertThatIllegalArgumentException().isThrownBy(operation::run).withMessageContaining(cause);
    }
}
