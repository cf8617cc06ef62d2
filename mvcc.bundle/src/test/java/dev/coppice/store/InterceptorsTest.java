package dev.coppice.store;

import static dev.coppice.testing.Stores.path;
import static dev.coppice.testing.Stores.paths;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class InterceptorsTest {
    private static final Fqn PEOPLE = path("/people");
    private static final Fqn BY_CITY = path("/by-city");

    @AutoClose
    private final MvccStore store = Stores.inMemory();

    private static void indexByCity(Transaction tx, Change change) {
        if (change.path().depth() == 2 && change.path().startsWith(PEOPLE)) {
            if (change.before() != null) {
                tx.remove(BY_CITY.child(
                        change.before().get("city") + ":" + change.path().name()));
            }
            if (change.after() != null) {
                tx.put(
                        BY_CITY.child(
                                change.after().get("city") + ":" + change.path().name()),
                        Map.of());
            }
        }
    }

    @Test
    void anIndexFollowsEveryKindOfWriteWithinTheTransaction() {
        store.intercept(InterceptorsTest::indexByCity);

        store.update(tx -> {
            tx.put(PEOPLE.child("a"), "city", "Oslo");
            tx.put(PEOPLE.child("b"), "city", "Oslo");
            tx.put(PEOPLE.child("a"), "city", "Lima");
            tx.move(PEOPLE.child("b"), PEOPLE.child("c"));
            assertThat(tx.children(BY_CITY)).extracting(Node::name).containsExactly("Lima:a", "Oslo:c");
            assertThat(store.children(BY_CITY)).isEmpty();
        });
        store.remove(PEOPLE);

        assertThat(paths(store)).containsExactly("/by-city");
    }

    @Test
    void aThrowUndoesTheOperationWithWhatOthersWroteForIt() {
        store.intercept(InterceptorsTest::indexByCity);
        Registration veto = store.intercept((tx, change) -> {
            if (change.path().name().equals("b")) {
                throw new AssertionError("no b");
            }
        });

        store.update(tx -> {
            tx.put(PEOPLE.child("a"), "city", "Oslo");
            assertThatThrownBy(() -> tx.put(PEOPLE.child("b"), "city", "Lima")).hasMessage("no b");
        });

        assertThat(paths(store)).containsExactly("/by-city", "/by-city/Oslo:a", "/people", "/people/a");
        veto.close();
        store.put(PEOPLE.child("b"), "city", "Lima");
        assertThat(store.children(BY_CITY).count()).isEqualTo(2);
    }

    @Test
    void beforeCommitSeesNetChangesAndMayAddToThemOrRefuse() {
        store.intercept(new Interceptor() {
            @Override
            public void afterWrite(Transaction transaction, Change change) {}

            @Override
            public void beforeCommit(Transaction transaction, List<Change> changes) {
                if (changes.size() > 1) {
                    throw new IllegalArgumentException("too many");
                }
                transaction.put(path("/audit"), "last", changes.toString());
            }
        });

        store.update(tx -> {
            tx.put(path("/a"), "v", 1);
            tx.put(path("/a"), "v", 2);
            tx.put(path("/passing"), "v", 1);
            tx.remove(path("/passing"));
        });
        Transaction refused = store.begin();
        refused.move(path("/a"), path("/b"));

        assertThatThrownBy(refused::commit).hasMessage("too many");
        assertThat(refused.isOpen()).isFalse();
        assertThat(store.get(path("/audit")).getText("last")).isEqualTo("[/a: null -> {v=2}]");
    }

    @Test
    void aCascadeIsBounded() {
        store.intercept((tx, change) -> tx.put(change.path(), "again", true));

        assertThatThrownBy(() -> store.put(PEOPLE, "v", 1)).hasMessageContaining("more than 32 levels");

        assertThat(paths(store)).isEmpty();
    }

    @Test
    void anInterceptorCannotCommitHalfAnOperation() {
        store.intercept((tx, change) -> tx.commit());

        assertThatIllegalStateException().isThrownBy(() -> store.put(PEOPLE, "v", 1));

        assertThat(paths(store)).isEmpty();
    }
}
