package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.coppice.prefetch.Results;
import dev.coppice.records.MappingException;
import dev.coppice.records.Records;
import dev.coppice.store.Node;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Records under queries, indexes and triggers, and the typed getters of a row. */
class RecordQueriesTest extends QueryFixture {
    enum Level {
        BRONZE,
        GOLD
    }

    record Address(String city, int floor) {}

    record Customer(UUID id, Level level, LocalDate since, Duration grace, Address address) {}

    private static final Customer ANN = new Customer(
            new UUID(0, 1), Level.GOLD, LocalDate.of(2020, 5, 1), Duration.ofMillis(1500), new Address("Rome", 2));
    private static final Customer BOB = new Customer(
            new UUID(0, 2), Level.BRONZE, LocalDate.of(2024, 1, 9), Duration.ofDays(1), new Address("Oslo", 1));

    private Records<Customer> customers;

    @BeforeEach
    void putCustomers() {
        customers = store.records(TOP, Customer.class);
        customers.put("ann", ANN);
        customers.put("bob", BOB);
    }

    @Test
    void resultsAreRecordsWhicheverWayTheyAreRead() {
        try (Results<Customer> found = queries.select(Query.from(TOP).orderBy("address.city"), Customer.class)) {
            assertThat(found.isEmpty()).isFalse();
            assertThat(found.get(1)).isEqualTo(ANN);
            assertThat(found.stream()).containsExactly(BOB, ANN);
            assertThat(new ArrayList<>(found)).containsExactly(BOB, ANN);
            assertThat(found).hasSize(2).containsExactly(BOB, ANN);
        }
        assertThat(store.transactions()).isEmpty();
    }

    @Test
    void theFirstRecordOfALargeResultDoesNotRunTheWholeQuery() {
        store.update(tx ->
                IntStream.range(0, 5000).forEach(i -> customers.in(tx).put("c" + i, BOB)));
        AtomicInteger tested = new AtomicInteger();
        engine.add(javaFunction("counted", none -> tested.incrementAndGet() > 0));

        try (Results<Customer> found = queries.select(where("counted()"), Customer.class)) {
            assertThat(found.iterator().next()).isEqualTo(ANN);
            assertThat(found.stream().findFirst()).contains(ANN);
        }
        assertThat(tested.get()).isLessThan(5000);
    }

    @Test
    void aRowThatDoesNotFitIsNamed() {
        store.put(TOP.child("bob"), "address.floor", "first");

        assertThatThrownBy(() -> select(Query.from(TOP)))
                .isInstanceOf(MappingException.class)
                .hasMessageContainingAll("/t/bob", "address.floor", "text", "int");
    }

    @Test
    void enumsUuidsAndTimesAreParametersWithAndWithoutAnIndex() {
        Map<String, Query> forAnn = Map.of(
                "id", where("id == $p").with("p", ANN.id()),
                "level", where("level =~ $p").with("p", List.of(Level.GOLD)),
                "since", where("since < $p").with("p", LocalDate.of(2023, 12, 31)),
                "grace", where("grace <= $p").with("p", Duration.ofSeconds(2)));

        forAnn.forEach((attribute, query) -> {
            assertThat(select(query)).as(attribute).containsExactly(ANN);
            queries.create(new Definition.Index("by_" + attribute, TOP, attribute, false));
            assertThat(select(query)).as(attribute).containsExactly(ANN);
        });
        assertThat(queries.explain(forAnn.get("id"))).contains("by_id");
    }

    @Test
    void aMemberOfANestedRecordCanBeFilteredIndexedAndUnique() {
        queries.create(new Definition.Index("by_city", TOP, "address.city", true));
        Query indexed = where("attr('address.city') == 'Rome'");

        assertThat(select(where("address.city == 'Rome'"))).containsExactly(ANN);
        assertThat(select(indexed)).containsExactly(ANN);
        assertThat(queries.explain(indexed)).contains("by_city");
        assertThatThrownBy(() -> customers.put("twin", ANN)).hasMessageContaining("unique index");
    }

    @Test
    void aTriggerSeesTheMembersOfANestedRecord() {
        queries.create(new Definition.Trigger("floors", TOP, "if (after.address.floor < 0) fail('under ground')"));

        customers.put("cy", BOB);
        assertThatThrownBy(() -> customers.put("mole", new Customer(null, null, null, null, new Address("Rome", -1))))
                .hasMessageContaining("under ground");
    }

    @Test
    void filtersAndScriptsReachIntoAListOfRecordsAndAnEmptyMap() {
        record Firm(List<Address> offices, Map<String, String> labels) {}
        Records<Firm> firms = store.records(TOP, Firm.class);
        queries.create(new Definition.Trigger(
                "floors", TOP, "for (var office : after.offices) if (office.floor < 0) fail('under ground')"));
        firms.put("ann", new Firm(List.of(ANN.address(), BOB.address()), Map.of()));
        firms.put("bob", new Firm(List.of(), Map.of("size", "small", "trade", "wood")));

        assertThat(names(queries, where("offices[1].city == 'Oslo'"))).containsExactly("ann");
        assertThat(names(queries, where("labels.trade == 'wood'"))).containsExactly("bob");
        assertThatThrownBy(() -> firms.put("mole", new Firm(List.of(new Address("Rome", -1)), null)))
                .hasMessageContaining("under ground");
    }

    @Test
    void aQueryInATransactionReturnsItsOwnRecords() {
        store.update(tx -> {
            customers.in(tx).remove("ann");
            customers.in(tx).put("cy", BOB);
            try (Results<Customer> found = queries.in(tx).select(Query.from(TOP), Customer.class)) {
                assertThat(found).containsExactly(BOB, BOB);
            }
        });
    }

    @Test
    void aRowsTypedGettersGiveAndThrowWhatANodesDo() {
        Map<String, Object> values = Map.of(
                "text",
                "a",
                "long",
                1L,
                "double",
                0.5,
                "decimal",
                BigDecimal.TEN,
                "boolean",
                true,
                "instant",
                Instant.EPOCH,
                "bytes",
                new byte[] {1},
                "list",
                List.of(1L));
        store.replace(TOP.child("ann"), values);
        Node node = store.get(TOP.child("ann"));
        Row row;
        try (Results<Row> rows = queries.select(where("name() == 'ann'"))) {
            row = rows.get(0);
        }
        List<String> names = new ArrayList<>(values.keySet());
        names.add("missing");

        for (String name : names) {
            assertSameOutcome(() -> row.getText(name), () -> node.getText(name));
            assertSameOutcome(() -> row.getLong(name), () -> node.getLong(name));
            assertSameOutcome(() -> row.getDouble(name), () -> node.getDouble(name));
            assertSameOutcome(() -> row.getDecimal(name), () -> node.getDecimal(name));
            assertSameOutcome(() -> row.getBoolean(name), () -> node.getBoolean(name));
            assertSameOutcome(() -> row.getInstant(name), () -> node.getInstant(name));
            assertSameOutcome(() -> row.getBytes(name), () -> node.getBytes(name));
            assertSameOutcome(() -> row.getList(name), () -> node.getList(name));
        }
    }

    private static void assertSameOutcome(Supplier<Object> actual, Supplier<Object> expected) {
        Throwable failure = catchThrowable(expected::get);
        if (failure == null) {
            assertThat(actual.get()).isEqualTo(expected.get());
        } else {
            assertThatThrownBy(actual::get).hasSameClassAs(failure).hasMessage(failure.getMessage());
        }
    }

    private List<Customer> select(Query query) {
        try (Results<Customer> found = queries.select(query, Customer.class)) {
            return List.copyOf(found);
        }
    }
}
