package dev.coppice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.item.Item;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/**
 * What the fixtures named {@code release-0.1-*} and {@code format-2-*} hold. Once released, they are never made again.
 * Each has the nodes below, an item space at {@code /items}, and these definitions:
 *
 * <ul>
 *   <li>on {@code /values}, an index {@code by_NAME} for each attribute of {@link #everyType};
 *   <li>on {@code /numbers}, the index {@code by_n} and the unique index {@code by_u};
 *   <li>on {@code /people}, the index {@code by_age}, the unique index {@code by_mail}, the view {@code adults}, which
 *       uses the function {@code isAdult} (18 or older), and the trigger {@code guard}, which refuses a negative age;
 *   <li>the function {@code tally}, which counts the adults, and the procedure {@code birthday(who)}.
 * </ul>
 */
public final class ReleasedData {
    public static final int ADULTS = 116;

    /** The values of {@code n} and {@code u} under {@code /numbers}, rising. Many of them round to the same double. */
    public static final List<Number> NUMBERS = List.of(
            Long.MIN_VALUE,
            Long.MIN_VALUE + 1,
            -9007199254740993L,
            -9007199254740992L,
            -1.5,
            0L,
            new BigDecimal("0.29999999999999999999"),
            new BigDecimal("0.3"),
            new BigDecimal("0.30000000000000000001"),
            new BigDecimal("0.30000000000000000002"),
            1L,
            new BigDecimal("1.00000000000000000001"),
            9007199254740992L,
            new BigDecimal("9007199254740992.5"),
            9007199254740993L,
            9007199254740994L,
            Long.MAX_VALUE - 1,
            Long.MAX_VALUE,
            new BigDecimal("9223372036854775808"),
            new BigDecimal("1E+400"));

    private ReleasedData() {}

    public static Map<String, Object> everyType() {
        Map<String, Object> values = new LinkedHashMap<>();
        values.put("long", 300L);
        values.put("double", 300.0);
        values.put("text", "007 \0 é\uD83C\uDF33 \uD800");
        values.put("decimal", new BigDecimal("1.10"));
        values.put("truth", true);
        values.put("instant", Instant.ofEpochSecond(-1, 2));
        values.put("bytes", new byte[] {0, -1});
        values.put("list", List.of(1L, List.of("a", false), List.of()));
        return values;
    }

    /** The name of the node that holds one of the {@link #NUMBERS}. The names sort against the values. */
    public static String nameOfNumber(int index) {
        return "n" + (99 - index);
    }

    /** Every node that has attributes, outside the item space. */
    public static Map<Fqn, Map<String, Object>> nodes() {
        Map<Fqn, Map<String, Object>> nodes = new TreeMap<>();
        nodes.put(Fqn.ROOT, Map.of("title", "root"));
        nodes.put(Fqn.of("", "a/b\0\1"), Map.of("", ""));
        for (int i = 0; i < 3; i++) {
            nodes.put(Fqn.of("values", "v" + i), everyType());
            byte[] large = new byte[3000 + 7000 * i];
            new Random(i).nextBytes(large);
            nodes.put(Fqn.of("large", "é".repeat(1 + 1500 * i)), Map.of("bytes", large));
        }
        for (int i = 0; i < NUMBERS.size(); i++) {
            nodes.put(Fqn.of("numbers", nameOfNumber(i)), Map.of("n", NUMBERS.get(i), "u", NUMBERS.get(i)));
        }
        for (long i = 0; i < 170; i++) {
            nodes.put(Fqn.of("people", "p" + i), Map.of("age", i % 60, "mail", "p" + i + "@example.org"));
        }
        return nodes;
    }

    /** Checks that the store has exactly these nodes, and that its own check finds nothing. */
    public static void assertHeldBy(Store store) {
        Map<Fqn, Map<String, Object>> expected = nodes();
        for (Node node : store.walk(Fqn.ROOT)) {
            if (!node.path().toString().startsWith("/items")) {
                Map<String, Object> attributes = expected.remove(node.path());
                if (attributes == null) {
                    assertThat(node.attributes()).as("%s", node.path()).isEmpty();
                } else {
                    assertThat(node.attributes()).as("%s", node.path()).containsExactlyInAnyOrderEntriesOf(attributes);
                }
            }
        }
        assertThat(expected.keySet()).as("missing nodes").isEmpty();
        assertThat(store.items(Fqn.of("items")).last(Item.EMPTY)).contains(Item.of("b", 2, 0.5, Instant.EPOCH, true));
        assertThat(store.check().problems()).isEmpty();
    }
}
