package dev.coppice.query.internal.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.query.Aggregate;
import dev.coppice.query.QueryException;
import dev.coppice.store.Fqn;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class GroupsTest {
    private final Groups groups = new Groups(
            Fqn.ROOT,
            List.of("key"),
            List.of(Aggregate.count(), Aggregate.max("value")),
            Ordering.BY_NAME,
            new SortMemory(1 << 20).newShare());

    @Test
    void theMemoryOfAGroupDoesNotGrowWithItsRows() {
        LongStream.range(0, 50_000).forEach(i -> add(i % 2, i));
        assertThat(groups.toRows(9)).map(row -> row.getLong("count")).containsExactly(25_000L, 25_000L);
    }

    @Test
    void tooManyGroupsAreRefused() {
        assertThatThrownBy(() -> LongStream.range(0, 5000).forEach(i -> add(i, i)))
                .isInstanceOf(QueryException.class)
                .hasMessageStartingWith("grouping needs more than 1m");
    }

    @Test
    void aFewGroupsThatKeepLargeValuesAreRefused() {
        assertThatThrownBy(() -> LongStream.range(0, 10).forEach(i -> add(i, "x".repeat(100_000))))
                .hasMessageStartingWith("grouping needs more than 1m");
    }

    private void add(Object key, Object value) {
        groups.add(Fqn.of("row"), attribute -> attribute.equals("key") ? key : value);
    }
}
