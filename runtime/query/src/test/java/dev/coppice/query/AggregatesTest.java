package dev.coppice.query;

import static dev.coppice.query.Aggregate.average;
import static dev.coppice.query.Aggregate.count;
import static dev.coppice.query.Aggregate.max;
import static dev.coppice.query.Aggregate.min;
import static dev.coppice.query.Aggregate.sum;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class AggregatesTest extends QueryFixture {
    private static final Query ALL = Query.from(TOP);

    public record Land(String land, long trees) {}

    @Test
    void sumsOfLongsAndDecimalsAreExact() {
        assertThat(sumOf(9007199254740993L, 2L)).isEqualTo(9007199254740995L);
        assertThat(sumOf(Long.MAX_VALUE, 1L)).isEqualTo(new BigDecimal("9223372036854775808"));
        assertThat(sumOf(Long.MAX_VALUE, 1L, -1L)).isEqualTo(Long.MAX_VALUE);
        assertThat(sumOf(new BigDecimal("1e40"), new BigDecimal("0.10"), 1L))
                .isEqualTo(new BigDecimal("1" + "0".repeat(39) + "1.10"));
        assertThat(sumOf(new BigDecimal("0.10"), 0.2)).isEqualTo(new BigDecimal("0.30"));
    }

    @Test
    void aSumOfDoublesIsRoundedOnce() {
        assertThat(sumOf(1e100, 1.0, -1e100)).isEqualTo(1.0);
        assertThat(sumOf(0.1, 0.2)).isEqualTo(0.3);
        assertThat(sumOf(Double.POSITIVE_INFINITY, 1L)).isEqualTo(Double.POSITIVE_INFINITY);
        assertThat((Double) sumOf(Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY))
                .isNaN();
    }

    @Test
    void rowsThatLackTheValueAreCountedAndOtherwisePassedOver() {
        store.put(TOP.child("none"), Map.of());
        assertThat(queries.aggregate(ALL, count(), sum("v"), min("v"), max("v"), average("v"))
                        .attributes())
                .isEqualTo(Map.of("count", 1L, "sum(v)", 0L));
        put("a", 1);
        put("b", 4);
        assertThat(queries.aggregate(ALL, count(), sum("v"), min("v"), max("v"), average("v"))
                        .attributes())
                .isEqualTo(Map.of(
                        "count", 3L, "sum(v)", 5L, "min(v)", 1L, "max(v)", 4L, "average(v)", new BigDecimal("2.5")));
        assertThat(queries.aggregate(where("false"), count()).getLong("count")).isZero();
        assertThat(queries.group(where("false"), List.of("v"), count())).isEmpty();
    }

    @Test
    void aValueThatDoesNotSuitItsAggregateIsNamed() {
        assertThatThrownBy(() -> sumOf(1L, "2"))
                .isInstanceOf(QueryException.class)
                .hasMessage("cannot compute sum(v): 'v' of /t/n1 is text, not a number");
        assertThatThrownBy(() -> sumOf(1L, new BigDecimal("1e999999999"))).hasMessageContaining("10000 digits");
        put("n0", List.of(1));
        assertThatThrownBy(() -> queries.aggregate(ALL, max("v"))).hasMessageContainingAll("/t/n0", "no order");
        assertThatThrownBy(() -> queries.aggregate(ALL, count(), count())).hasMessageContaining("a name twice");
    }

    @Test
    void anAggregateCoversTheRowsThatTheOrderAndLimitKeep() {
        IntStream.rangeClosed(1, 9).forEach(i -> put("n" + i, i));
        assertThat(queries.aggregate(ALL.orderByDescending("v").limit(2), sum("v"))
                        .getLong("sum(v)"))
                .isEqualTo(17);
    }

    @Test
    void equalValuesShareAGroupAndMissingOnesComeLast() {
        List<Object> values = List.of(2L, 2.0, new BigDecimal("2.00"), "2", 1L);
        IntStream.range(0, values.size()).forEach(i -> put("n" + i, values.get(i)));
        store.put(TOP.child("none"), Map.of());

        assertThat(queries.group(ALL, List.of("v"), count()))
                .map(Row::attributes)
                .containsExactly(
                        Map.of("v", 1L, "count", 1L),
                        Map.of("v", 2L, "count", 3L),
                        Map.of("v", "2", "count", 1L),
                        Map.of("count", 1L));
    }

    @Test
    void theOrderAndLimitOfAGroupedQueryAreThoseOfItsGroups() {
        IntStream.range(0, 7).forEach(i -> store.put(TOP.child("n" + i), "land", i < 1 ? "at" : i < 3 ? "be" : "ch"));

        assertThat(queries.group(ALL.orderByDescending("trees").limit(2), List.of("land"), count().as("trees")))
                .map(row -> row.as(Land.class))
                .containsExactly(new Land("ch", 4), new Land("be", 2));
        assertThatThrownBy(() -> queries.group(ALL.orderBy("age"), List.of("land"), count()))
                .hasMessage("groups cannot be sorted by 'age'; they have land, count");
    }

    @Test
    void nestedValuesAreGroupedAndAMistypedAttributeIsPointedOut() {
        store.put(Fqn.parse("/t/a/addr"), "city", "Rome");
        put("a", 3);
        List<String> notes = new ArrayList<>();

        assertThat(queries.noting(notes::add).group(ALL, List.of("addr.city"), sum("v"), max("vv")))
                .map(Row::attributes)
                .containsExactly(Map.of("addr.city", "Rome", "sum(v)", 3L));
        assertThat(notes).singleElement().asString().startsWith("no row has the attribute 'vv'");
    }

    @ParameterizedTest
    @EnumSource(Isolation.class)
    void aSumThroughAnIndexSeesItsTransactionsWritesAndAdds(Isolation isolation) {
        put("a", 1);
        queries.create(new Definition.Index("by_v", TOP, "v", false));
        try (Transaction tx = store.begin(isolation)) {
            tx.put(TOP.child("b"), "v", 10);
            tx.add(TOP.child("a"), "v", 100);
            assertThat(queries.in(tx).aggregate(where("v > 5"), sum("v")).getLong("sum(v)"))
                    .isEqualTo(111);
        }
    }

    private Object sumOf(Object... values) {
        store.remove(TOP);
        IntStream.range(0, values.length).forEach(i -> put("n" + i, values[i]));
        return queries.aggregate(ALL, sum("v")).get("sum(v)");
    }
}
