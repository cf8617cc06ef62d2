package dev.coppice.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class AnnotationsTest {
    private static final Fqn A = Fqn.of("a");
    private static final byte[] NOTE = {1, 2, 3};

    private final MvccStore store = Stores.inMemory();

    @AfterEach
    void closeStore() {
        store.close();
    }

    @Test
    void anAnnotationIsNoAttributeAndNoPartOfAChange() throws Exception {
        CompletableFuture<Change> change = new CompletableFuture<>();
        store.listen(A, (commit, changes) -> change.complete(changes.get(0)));
        store.replace(A, Map.of("v", 1), NOTE);

        assertThat(store.get(A).annotation()).isEqualTo(NOTE);
        assertThat(store.get(A).attributes()).isEqualTo(Map.of("v", 1L));
        assertThat(change.get().after()).isEqualTo(Map.of("v", 1L));
        assertThat(store.get(A).get("\u00FF")).isNull();
        assertThat(store.get(A).get("\uFFFD")).isNull();
    }

    @Test
    void anAnnotationStaysThroughEditsAndMoves() {
        store.replace(A, Map.of(), NOTE);
        store.put(A, "x", 1);
        store.put(A, Map.of("x", 2, "y", 3));
        store.removeAttribute(A, "y");
        store.move(A, Fqn.of("b"));

        assertThat(store.get(Fqn.of("b")).annotation()).isEqualTo(NOTE);
        assertThat(store.get(Fqn.of("b")).attributes()).isEqualTo(Map.of("x", 2L));
        assertThat(store.get(A).annotation()).isEmpty();
    }

    @Test
    void aPlainReplaceRemovesTheAnnotationAndARollbackBringsItBack() {
        store.replace(A, Map.of(), NOTE);
        try (Transaction tx = store.begin()) {
            tx.replace(A, Map.of("v", 1));
            assertThat(tx.get(A).annotation()).isEmpty();
        }
        assertThat(store.get(A).annotation()).isEqualTo(NOTE);
    }

    @Test
    void anAnnotationCountsTowardsTheSizeOfItsNode() {
        byte[] half = new byte[Tree.MAX_NODE_BYTES / 2];
        assertThatThrownBy(() -> store.replace(A, Map.of("v", half), half)).hasMessageContaining("16 MB");
    }
}
