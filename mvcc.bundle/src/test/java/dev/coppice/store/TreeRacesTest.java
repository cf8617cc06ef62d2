package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static dev.coppice.testing.Stores.paths;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

@ParameterizedClass
@CsvSource({"READ_COMMITTED,reject", "REPEATABLE_READ,reject", "REPEATABLE_READ,accept", "SERIALIZABLE,reject"})
class TreeRacesTest {
    @Parameter(0)
    Isolation isolation;

    @Parameter(1)
    String writeSkew;

    private final Storage storage = new MemoryStorage();
    private MvccStore store;
    private Transaction first;
    private Transaction second;

    @BeforeEach
    void start() {
        store = Stores.on(storage, "writeSkew=" + writeSkew, "cache.heap=2k");
        store.put(path("/p/child"), "v", 1);
        store.put(path("/q"), "v", 2);
        first = store.begin(isolation);
        second = store.begin(isolation);
    }

    /** Asks the storage, since a walk need not reach an orphan. */
    @AfterEach
    void everyNodeHasAParent() {
        Fqn end = Fqn.parse("/".repeat(600));
        List<Fqn> stored = storage.scan(Fqn.ROOT, end, Integer.MAX_VALUE).nodes().stream()
                .map(StoredNode::path)
                .toList();
        assertThat(stored).allMatch(node -> node.depth() <= 1 || stored.contains(node.parent()));
        store.close();
    }

    @Test
    void writersOfSiblingsBothCreateTheMissingParent() {
        first.put(path("/new/deep/a"), "v", 1);
        second.put(path("/new/deep/b"), "v", 2);
        first.commit();
        second.commit();

        assertThat(store.children(path("/new/deep")).count()).isEqualTo(2);
    }

    @Test
    void anImpliedParentNeverWipesOneWithAttributes() {
        first.put(path("/new/a"), "v", 1);
        second.put(path("/new"), "v", 2);
        second.commit();
        first.commit();

        assertThat(store.get(path("/new")).getLong("v")).isEqualTo(2);
    }

    @Test
    void aParentThatIsBeingWrittenMayBeImpliedMeanwhile() {
        first.put(path("/new/a"), "v", 1);
        second.put(path("/new"), "v", 2);
        first.commit();
        second.commit();

        assertThat(store.get(path("/new")).getLong("v")).isEqualTo(2);
    }

    @Test
    void aRemovalLosesToAChildCreatedMeanwhile() {
        first.remove(path("/p"));
        second.put(path("/p/child/x/y"), "v", 3);
        second.commit();

        assertThatThrownBy(first::commit).isInstanceOf(ConflictException.class);
    }

    @Test
    void aChildCreatedUnderARemovedNodeFailsOrBringsItsAncestorsBack() {
        first.remove(path("/p"));
        second.put(path("/p/child/x"), "v", 3);
        first.commit();

        if (isolation == Isolation.READ_COMMITTED || writeSkew.equals("accept")) {
            second.commit();
            assertThat(paths(store)).containsExactly("/p", "/p/child", "/p/child/x", "/q");
            assertThat(store.get(path("/p/child")).attributes()).isEmpty();
        } else {
            assertThatThrownBy(second::commit).isInstanceOf(ConflictException.class);
        }
    }

    @Test
    void twoSubtreesCannotMoveUnderEachOther() {
        first.move(path("/p"), path("/q/p"));
        second.move(path("/q"), path("/p/q"));
        first.commit();

        assertThatThrownBy(second::commit).isInstanceOf(ConflictException.class);
        assertThat(paths(store)).containsExactly("/q", "/q/p", "/q/p/child");
    }

    @Test
    void aMoveThatWaitedForARemovalMovesNothing() {
        first.remove(path("/p"));
        Background<?> move =
                Background.run(() -> second.move(path("/p"), path("/r"))).untilParked();
        first.commit();

        assertThatThrownBy(move::join).isInstanceOfAny(ConflictException.class, NotFoundException.class);
        assertThat(paths(store)).containsExactly("/q");
    }

    @Test
    void randomWritersLeaveATreeInEverySnapshot() {
        Background.inParallel(4, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < 1500; i++) {
                store.update(isolation, tx -> {
                    changeSomething(tx, random);
                    changeSomething(tx, random);
                });
                var nodes = store.read(Stores::contents).keySet();
                assertThat(nodes).allMatch(node -> node.isRoot() || nodes.contains(node.parent()));
            }
        });
    }

    private static void changeSomething(Transaction tx, Random random) {
        Fqn path = randomPath(random);
        Fqn other = randomPath(random);
        switch (random.nextInt(4)) {
            case 0 -> tx.remove(path);
            case 1 -> {
                try {
                    tx.move(path, other);
                } catch (NotFoundException | IllegalArgumentException impossibleMove) {
                    tx.remove(other);
                }
            }
            default -> tx.put(path, Map.of("v", 1));
        }
    }

    private static Fqn randomPath(Random random) {
        return Fqn.of(random.ints(1 + random.nextInt(3), 0, 2)
                .mapToObj(Integer::toString)
                .toArray(String[]::new));
    }
}
