package dev.coppice.cluster.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Background;
import dev.coppice.testing.Stores;
import dev.coppice.transfer.ImportOptions;
import dev.coppice.transfer.Transfer;
import java.io.ByteArrayInputStream;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Work on many nodes that are not cached takes few round trips. */
class BulkReadsTest {
    private static final Fqn PEOPLE = Fqn.of("people");
    private static final int RECORDS = 1000;

    /** Each record would take one to eight by itself. */
    private static final long FEW = RECORDS / 10;

    private static final ImportOptions BY_ID = ImportOptions.DEFAULTS.with("key", "id");
    private static final Definition.Index BY_AGE = new Definition.Index("by_age", PEOPLE, "age", false);

    @RegisterExtension
    static final Server SERVER = Server.SHARED;

    enum Data {
        PLAIN,
        NESTED,
        INDEXED,
        EXPIRING;

        /** The keys are scattered. Another edition has other values, and fewer descendants. */
        String records(int first, int edition) {
            String children =
                    this != NESTED ? "" : edition == 0 ? ",'home':{'zip':1},'pets':[{'legs':4}]" : ",'home':{'zip':2}";
            return lines(
                    first,
                    RECORDS,
                    i -> "{'id':'%s','age':%d,'mail':'%d.%d@example.org'%s}"
                            .formatted(
                                    UUID.nameUUIDFromBytes(("p" + i).getBytes(UTF_8)),
                                    i % 80 + edition,
                                    i,
                                    edition,
                                    children)
                            .replace('\'', '"'));
        }
    }

    @SuppressWarnings("ImmutableEnumChecker")
    enum Work {
        IMPORT_MORE(2 * RECORDS, (store, data) -> load(store, data.records(RECORDS, 0), BY_ID)),
        IMPORT_OVER(RECORDS, (store, data) -> load(store, data.records(0, 1), BY_ID)),
        IMPORT_IN_A_TRANSACTION(RECORDS, (store, data) -> store.update(tx -> load(tx, data.records(0, 1), BY_ID))),
        IMPORT_INSTEAD(
                RECORDS, (store, data) -> load(store, data.records(RECORDS / 2, 1), BY_ID.with("replace", "true"))),
        REMOVE(0, (store, data) -> store.remove(PEOPLE)),
        REMOVE_IN_BATCHES(0, (store, data) -> store.removeInBatches(PEOPLE, (done, total) -> {})),
        MOVE(0, (store, data) -> store.move(PEOPLE, Fqn.of("others")));

        final int recordsLeft;
        final BiConsumer<Store, Data> steps;

        Work(int recordsLeft, BiConsumer<Store, Data> steps) {
            this.recordsLeft = recordsLeft;
            this.steps = steps;
        }
    }

    static Stream<Arguments> eachWorkOnEachData() {
        return Stream.of(Work.values()).flatMap(work -> Stream.of(Data.values()).map(data -> Arguments.of(work, data)));
    }

    @ParameterizedTest
    @MethodSource("eachWorkOnEachData")
    void importsRemovalsAndMovesReadInBulk(Work work, Data data) throws SQLException {
        Member cold = coldMemberWith(data);
        cold.startQueries();

        work.steps.accept(cold.store, data);

        assertFewRoundTrips(cold);
        assertThat(cold.store.children(PEOPLE).stream().count()).isEqualTo(work.recordsLeft);
        assertThat(cold.store.check().problems()).isEmpty();
    }

    @Test
    void anImportReadsInBulkThroughACacheThatIsFull() throws SQLException {
        Member cold = coldMemberWith(Data.INDEXED, "cache.heap=4m");
        Queries queries = cold.startQueries();
        for (int i = 0; i < 100; i++) {
            cold.store.put(Fqn.of("ballast", "b" + i), "bytes", new byte[50_000]);
        }
        long before = cold.figure("cluster.reads");

        load(cold.store, Data.INDEXED.records(0, 1), BY_ID);

        assertThat(cold.figure("cluster.reads") - before).isLessThan(FEW);
        assertThat(queries.count(Query.from("/people").where("age == 0"))).isZero();
    }

    @Test
    void appendingToATableRenumbersItsRowsInBulk() throws SQLException {
        try (Member first = new Member(SERVER.url())) {
            load(first.store, "age,name\n" + lines(0, RECORDS - 1, i -> i + ",ann"), ImportOptions.DEFAULTS);
            first.startQueries().create(BY_AGE);
        }
        SERVER.checkpoint();
        Member cold = SERVER.member();
        Queries queries = cold.startQueries();

        load(
                cold.store,
                "age,name\n" + lines(0, RECORDS, i -> i + ",bob"),
                ImportOptions.DEFAULTS.with("append", "true"));

        assertFewRoundTrips(cold);
        assertThat(cold.store.get(PEOPLE.child("0001")).get("name")).isEqualTo("ann");
        assertThat(queries.count(Query.from("/people").where("age == 7"))).isEqualTo(2);
    }

    @ParameterizedTest
    @EnumSource(names = {"NESTED", "INDEXED"})
    void aCheckReadsInBulk(Data data) throws SQLException {
        Member cold = coldMemberWith(data);
        cold.startQueries();

        assertThat(cold.store.check().problems()).isEmpty();

        assertFewRoundTrips(cold);
    }

    @Test
    void anIndexIsBuiltInBulk() throws SQLException {
        Member cold = coldMemberWith(Data.PLAIN);
        Queries queries = cold.startQueries();

        queries.create(BY_AGE);

        assertFewRoundTrips(cold);
        assertThat(cold.store.check().problems()).isEmpty();
    }

    @Test
    void theEntriesOfADroppedIndexAreRemovedInBulk() throws SQLException {
        Member cold = coldMemberWith(Data.INDEXED);
        CountDownLatch removed = countRemovals(cold.store, Store.HIDDEN);

        cold.startQueries().drop("by_age", false);

        Background.until(() -> removed.getCount() == 0);
        assertFewRoundTrips(cold);
    }

    @Test
    void expiredNodesAreRemovedInBulk() throws SQLException {
        coldMemberWith(Data.EXPIRING).close();
        AtomicReference<Instant> now = new AtomicReference<>(Instant.now());
        Mechanisms mechanisms =
                new Mechanisms(new SwappableLockManager(new PerNodeLocks()), Stores.CYCLES, Stores.PREFETCH, now::get);
        Store store = SERVER.closeLater(new MvccStore(SERVER.storage(), mechanisms, Stores.settings()));
        CountDownLatch removed = countRemovals(store, PEOPLE);

        now.set(now.get().plus(Duration.ofDays(2)));

        Background.until(() -> removed.getCount() == 0);
        assertThat(store.statistics().get("cluster.reads")).as("round trips").isLessThan(FEW);
    }

    private static CountDownLatch countRemovals(Store store, Fqn top) {
        CountDownLatch removed = new CountDownLatch(RECORDS);
        store.intercept((tx, change) -> {
            if (change.after() == null && change.path().startsWith(top)) {
                removed.countDown();
            }
        });
        return removed;
    }

    private static Member coldMemberWith(Data data, String... settings) throws SQLException {
        try (Member first = new Member(SERVER.url())) {
            load(first.store, data.records(0, 0), BY_ID);
            if (data == Data.INDEXED) {
                Queries queries = first.startQueries();
                queries.create(BY_AGE);
                queries.create(new Definition.Index("by_mail", PEOPLE, "mail", true));
            } else if (data == Data.EXPIRING) {
                first.store.update(
                        tx -> tx.children(PEOPLE).forEach(node -> tx.expire(node.path(), Duration.ofDays(1))));
            }
        }
        SERVER.checkpoint();
        return SERVER.member(settings);
    }

    private static void assertFewRoundTrips(Member member) {
        assertThat(member.figure("cluster.reads")).as("round trips").isLessThan(FEW);
    }

    private static String lines(int first, int count, IntFunction<String> line) {
        return IntStream.range(first, first + count).mapToObj(line).collect(Collectors.joining("\n"));
    }

    private static void load(Tree tree, String text, ImportOptions options) {
        Transfer.importStream(new ByteArrayInputStream(text.getBytes(UTF_8)), tree, PEOPLE, options, notice -> {});
    }
}
