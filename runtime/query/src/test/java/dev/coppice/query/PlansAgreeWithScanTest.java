package dev.coppice.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Transaction;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random rows, indexes and queries. The reference is a scan, which the test sorts itself. */
class PlansAgreeWithScanTest extends QueryFixture {
    private static final List<String> ATTRIBUTES = List.of("a", "b", "c");
    private static final String LONG = "x".repeat(100);
    private static final List<Object> VALUES = List.of(
            1L,
            1.0,
            2L,
            new BigDecimal("2.00"),
            -3L,
            2.5,
            Double.NaN,
            Double.NEGATIVE_INFINITY,
            "",
            "a",
            "a\0",
            "\uE000",
            "\uD83C\uDF33",
            LONG,
            LONG + "a",
            LONG + "b",
            LONG + "c",
            new BigDecimal("-0." + "1".repeat(101)),
            new BigDecimal("-0." + "1".repeat(102)),
            true,
            false,
            Instant.EPOCH,
            List.of(),
            List.of(1L),
            List.of(2L, "a"),
            new byte[] {1},
            new byte[] {2});

    private final Set<String> plans = new HashSet<>();
    private Random random;

    /** A few values make up most of the data, so that many rows tie. */
    private List<Object> common;

    @ParameterizedTest(name = "seed {0}")
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void everyPlanGivesTheRowsPagesAndCountsOfAScan(int seed) {
        random = new Random(seed);
        common = List.of(pick(VALUES), pick(VALUES), pick(VALUES.subList(0, 6)));
        store.update(tx -> IntStream.range(0, 300).forEach(i -> write(tx)));
        queries.create(new Definition.Index("one", TOP, pick(ATTRIBUTES), false));
        queries.create(new Definition.Index("two", TOP, shuffled().subList(0, 2), false));
        queries.create(new Definition.Index("three", TOP, shuffled(), false));
        queries.create(new Definition.Index("unique", TOP, List.of(pick(ATTRIBUTES), "id"), true));
        store.update(tx -> IntStream.range(0, 50).forEach(i -> write(tx)));

        IntStream.range(0, 60).forEach(i -> compare(queries, query()));
        for (Isolation isolation : Isolation.values()) {
            try (Transaction tx = store.begin(isolation)) {
                for (int i = 0; i < 15; i++) {
                    write(tx);
                    tx.expire(anyChild(), Duration.ZERO);
                    tx.add(TOP.child("counter" + i % 3), pick(ATTRIBUTES), 1);
                    compare(queries.in(tx), query());
                }
            }
        }
        assertThat(store.check().problems()).isEmpty();
        for (String part : List.of(
                "in the order of",
                "descending",
                "all values of",
                "values of",
                ", and index",
                "a range",
                "sort ties",
                "then sort by")) {
            assertThat(plans).as(part).anyMatch(plan -> plan.contains(part));
        }
    }

    private void compare(Queries view, Query query) {
        String plan = view.explain(query);
        plans.add(plan);
        String title = query + ": " + plan;
        // First, so that it is the index that meets the pending adds.
        List<String> found = names(view, query);
        List<String> expected = reference(view, query);
        int kept = (int) Math.min(query.maxRows(), expected.size());
        List<String> paged = paged(view, query.limit(5 + random.nextInt(80)));
        if (query.order().isEmpty()) {
            assertThat(found).as(title).hasSize(kept).doesNotHaveDuplicates().isSubsetOf(expected);
            assertThat(paged.stream().sorted().toList())
                    .as(title)
                    .isEqualTo(expected.stream().sorted().toList());
        } else {
            assertThat(found).as(title).isEqualTo(expected.subList(0, kept));
            assertThat(paged).as(title).isEqualTo(expected);
        }
        assertThat(view.count(query)).as(title).isEqualTo(kept);
    }

    private static List<String> reference(Queries view, Query query) {
        Query scan = query.where(query.filter().isEmpty() ? "" : "!!(" + query.filter() + ")")
                .orderBy("")
                .limit(Long.MAX_VALUE);
        assertThat(view.explain(scan)).startsWith("scan");
        Comparator<Row> order = query.order().isEmpty()
                ? Comparator.comparing(Row::path)
                : by(new Query.SortKey(query.order(), query.descending()));
        for (Query.SortKey key : query.tieBreakers()) {
            order = order.thenComparing(by(key));
        }
        try (var rows = view.select(scan)) {
            return rows.stream()
                    .sorted(order.thenComparing(Row::path))
                    .map(Row::name)
                    .toList();
        }
    }

    private static Comparator<Row> by(Query.SortKey key) {
        Comparator<Object> ascending = Values::compare;
        return Comparator.comparing(
                row -> row.get(key.attribute()),
                Comparator.nullsLast(key.descending() ? ascending.reversed() : ascending));
    }

    private static List<String> paged(Queries view, Query query) {
        List<String> names = new ArrayList<>();
        for (Page page = view.page(query); ; page = view.page(query, page.next().orElseThrow())) {
            page.rows().forEach(row -> names.add(row.name()));
            assertThat(names).hasSizeLessThan(1000);
            if (page.next().isEmpty()) {
                return names;
            }
        }
    }

    private void write(Transaction tx) {
        Map<String, Object> attributes = new HashMap<>();
        for (String attribute : ATTRIBUTES) {
            if (random.nextInt(6) > 0) {
                attributes.put(attribute, value());
            }
        }
        if (random.nextBoolean()) {
            attributes.put("id", random.nextLong());
        }
        // A deeper put leaves a child that is only an empty ancestor, unless it exists.
        tx.replace(random.nextInt(12) == 0 ? anyChild().child("deep") : anyChild(), attributes);
    }

    /** Some names are so long that their entries cut them. */
    private Fqn anyChild() {
        int number = random.nextInt(400);
        return TOP.child(number % 10 == 0 ? "n2".repeat(500) + (number == 0 ? "" : number) : "n" + number);
    }

    private Query query() {
        Map<String, Object> parameters = new HashMap<>();
        String filter = random.nextInt(5) == 0 ? "" : filter(random.nextInt(3), parameters);
        Query query = new Query(
                "/t", filter, "", false, random.nextBoolean() ? Long.MAX_VALUE : random.nextInt(40), parameters);
        for (String attribute : shuffled().subList(0, random.nextInt(4))) {
            if (query.order().isEmpty()) {
                query = random.nextBoolean() ? query.orderBy(attribute) : query.orderByDescending(attribute);
            } else {
                query = random.nextBoolean() ? query.thenBy(attribute) : query.thenByDescending(attribute);
            }
        }
        return query;
    }

    private String filter(int depth, Map<String, Object> parameters) {
        if (depth > 0) {
            return "(" + filter(depth - 1, parameters) + pick(List.of(" && ", " && ", " || "))
                    + filter(random.nextInt(depth), parameters) + ")";
        }
        String attribute = pick(ATTRIBUTES);
        String name = "p" + parameters.size();
        int form = random.nextInt(12);
        parameters.put(name, form == 0 ? List.of(value(), value(), value()) : value());
        return switch (form) {
            case 0 -> attribute + " =~ $" + name;
            case 1 -> attribute + " =~ [1, 'a', $" + name + "]";
            case 2 -> attribute + pick(List.of(" != null", " == null", " != 1"));
            case 3 -> "$" + name + pick(List.of(" < ", " <= ", " > ", " >= ")) + attribute;
            case 4, 5, 6 -> attribute + pick(List.of(" < $", " <= $", " > $", " >= $")) + name;
            default -> attribute + " == $" + name;
        };
    }

    private Object value() {
        return pick(random.nextInt(4) == 0 ? VALUES : common);
    }

    private List<String> shuffled() {
        List<String> attributes = new ArrayList<>(ATTRIBUTES);
        Collections.shuffle(attributes, random);
        return attributes;
    }

    private <T> T pick(List<T> items) {
        return items.get(random.nextInt(items.size()));
    }
}
