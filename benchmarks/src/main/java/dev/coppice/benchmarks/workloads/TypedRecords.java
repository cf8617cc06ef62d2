package dev.coppice.benchmarks.workloads;

import dev.coppice.embed.Coppice;
import dev.coppice.records.Records;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Reads and writes a record of ten components, as {@code records} or {@code by-hand}. The store is in memory and small, and no
 * component needs parsing, so that nothing hides the cost of the mapping.
 */
@State(Scope.Benchmark)
public class TypedRecords {
    private static final int CUSTOMERS = 1000;
    private static final Fqn TOP = Fqn.of("customers");

    public enum Level {
        BRONZE,
        SILVER,
        GOLD
    }

    public record Customer(
            long id,
            String name,
            String email,
            String city,
            int visits,
            double rating,
            boolean active,
            Level level,
            BigDecimal balance,
            Instant joined) {}

    @Param("records")
    public String variant = "";

    private final Coppice coppice = Coppice.inMemory();
    private final Store store = coppice.store();
    private final Records<Customer> customers = store.records(TOP, Customer.class);
    private final Customer[] expected = new Customer[CUSTOMERS];
    private boolean byHand;

    @Setup
    public void load() {
        byHand = variant.equals("by-hand");
        for (int id = 0; id < CUSTOMERS; id++) {
            expected[id] = new Customer(
                    id,
                    "Customer " + id,
                    "customer" + id + "@example.org",
                    "Town " + id % 50,
                    id * 7,
                    id / 200.0,
                    id % 2 == 0,
                    Level.values()[id % 3],
                    BigDecimal.valueOf(id * 131L, 2),
                    Instant.ofEpochSecond(1_700_000_000L + id));
            write(id);
        }
    }

    /** Each way must read what either wrote. */
    @TearDown
    public void audit() {
        try (coppice) {
            for (int id = 0; id < CUSTOMERS; id++) {
                if (!expected[id].equals(customers.get("c" + id)) || !expected[id].equals(readByHand("c" + id))) {
                    throw new AssertionError("customer " + id + " has changed");
                }
            }
        }
    }

    @Benchmark
    public Customer read() {
        String name = "c" + ThreadLocalRandom.current().nextInt(CUSTOMERS);
        return byHand ? readByHand(name) : customers.get(name);
    }

    @Benchmark
    public boolean write() {
        return write(ThreadLocalRandom.current().nextInt(CUSTOMERS));
    }

    private boolean write(int id) {
        return byHand ? writeByHand("c" + id, expected[id]) : customers.put("c" + id, expected[id]);
    }

    private Customer readByHand(String name) {
        Node node = store.get(TOP.child(name)).snapshot();
        return new Customer(
                node.getLong("id"),
                node.getText("name"),
                node.getText("email"),
                node.getText("city"),
                (int) node.getLong("visits"),
                node.getDouble("rating"),
                node.getBoolean("active"),
                Level.valueOf(node.getText("level")),
                node.getDecimal("balance"),
                node.getInstant("joined"));
    }

    private boolean writeByHand(String name, Customer customer) {
        return store.replace(
                TOP.child(name),
                Map.of(
                        "id", customer.id(),
                        "name", customer.name(),
                        "email", customer.email(),
                        "city", customer.city(),
                        "visits", customer.visits(),
                        "rating", customer.rating(),
                        "active", customer.active(),
                        "level", customer.level().name(),
                        "balance", customer.balance(),
                        "joined", customer.joined()));
    }
}
