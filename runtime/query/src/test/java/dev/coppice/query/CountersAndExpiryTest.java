package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import dev.coppice.testing.Background;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Adds and deadlines beside indexes and triggers. */
class CountersAndExpiryTest extends QueryFixture {
    private static final Fqn A = TOP.child("a");

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void addsToAnIndexedAttributeDoNotConflictAndTheIndexFollows(Isolation isolation) {
        put("a", 0);
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        try (Transaction tx = store.begin(isolation)) {
            tx.add(A, "v", 1);
            store.add(A, "v", 10);
            tx.commit();
        }

        assertThat(names(queries, where("v == 11"))).containsExactly("a");
        assertThat(store.check().problems()).isEmpty();
    }

    @Test
    void aQueryThroughAnIndexSeesItsOwnTransactionsAdds() {
        put("a", 0);
        queries.create(new Definition.Index("by_v", TOP, "v", false));

        store.update(tx -> {
            tx.add(A, "v", 5);
            assertThat(names(queries.in(tx), where("v == 5"))).containsExactly("a");
            tx.add(TOP.child("b"), "v", 7);
            assertThat(names(queries.in(tx), where("v > 4"))).containsExactlyInAnyOrder("a", "b");
        });
    }

    @Test
    void aTriggerCanRefuseAnAdd() {
        put("a", 1);
        queries.create(new Definition.Trigger("stock", TOP, "if (after != null && after.v < 0) { fail('sold out') }"));
        store.add(A, "v", -1);

        assertThatThrownBy(() -> store.add(A, "v", -1)).hasMessageContaining("sold out");
        assertThat(store.get(A).getLong("v")).isZero();
    }

    @Test
    void indexesAndTriggersSeeAnExpiryAsARemoval() {
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        queries.create(new Definition.Trigger("log", TOP, "if (after == null) { put('/gone', name, before.v) }"));
        put("a", 1);
        put("b", 1);

        store.expire(A, Duration.ZERO);

        assertThat(names(queries, where("v == 1"))).containsExactly("b");
        assertThat(queries.count(where("v == 1"))).isOne();
        Background.until(() -> store.get(Fqn.of("gone")).exists());
        assertThat(store.get(Fqn.of("gone")).attributes()).isEqualTo(Map.of("a", 1L));
        assertThat(store.check().problems()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void theUniqueValueOfAnExpiredNodeIsFreeBeforeTheNodeIsRemoved(Isolation isolation) {
        queries.create(new Definition.Index("by_v", TOP, "v", true));
        put("a", 1);

        store.update(isolation, tx -> {
            tx.expire(A, Duration.ZERO);
            tx.put(TOP.child("b"), "v", 1);
        });

        assertThat(storage.read(A)).isNull();
        assertThat(names(queries, where("v == 1"))).containsExactly("b");
        assertThat(store.check().problems()).isEmpty();
    }
}
