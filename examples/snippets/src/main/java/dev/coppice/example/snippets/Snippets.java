package dev.coppice.example.snippets;

import dev.coppice.cycle.CycleDomain;
import dev.coppice.cycle.CycleLock;
import dev.coppice.cycle.CycleManager;
import dev.coppice.embed.Coppice;
import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockOwner;
import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.LockHolder;
import dev.coppice.metadata.MetaChange;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.Row;
import dev.coppice.storage.Durability;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongFunction;

/** Each method holds one example of the manual. In a container, its parameter would be a {@code @Reference}. */
final class Snippets {
    private Snippets() {}

    static Coppice builder(Path folder) {
        return Coppice.builder()
                .durability(Durability.WRITE)
                .cacheBytes(64 << 20)
                .set("lock.strategy", "striped")
                .open(folder);
    }

    static long transactions(Store store) {
        long total = 0;
        try (Transaction tx = store.begin(Isolation.REPEATABLE_READ)) {
            for (Node account : tx.children(Fqn.of("accounts"))) {
                total += account.getLong("balance");
            }
            tx.put(Fqn.of("report"), "total", total);
            tx.commit();
        }
        return total;
    }

    static List<String> queries(Queries queries) {
        queries.create(new Definition.Index("by_age", Fqn.of("trees"), "age", false));
        Query oldest = Query.from("/trees").where("age > $least").with("least", 10);
        try (Results<Row> rows = queries.select(oldest.orderByDescending("age").limit(3))) {
            return rows.stream().map(Row::name).toList();
        }
    }

    static void locks(LockManager locks, Runnable work) {
        try (LockOwner owner = locks.newOwner("nightly report")) {
            owner.lock("reports/2026");
            work.run();
        }
    }

    static int cycles(CycleManager cycles, AtomicReference<Path> current, Path next) throws IOException {
        try (CycleDomain domain = cycles.newDomain("price lists")) {
            int size;
            try (CycleLock lock = domain.lock()) {
                size = Files.readAllLines(current.get()).size();
            }
            File old = Objects.requireNonNull(current.getAndSet(next)).toFile();
            domain.retire(old::delete);
            return size;
        }
    }

    static long prefetch(PrefetchService prefetch, LongFunction<List<Long>> slowPage) {
        BatchSource<Long, Long> pages = page -> new Batch<>(slowPage.apply(page), page < 9 ? page + 1 : null);
        try (Results<Long> numbers = prefetch.results(pages, 0L)) {
            return numbers.stream().mapToLong(Long::longValue).sum();
        }
    }

    static String metadata(MetaObjectRegistry registry, Map<String, String> templates) {
        Attachment user = registry.attach("editor");
        try (MetaChange change = user.newChange("new footer")) {
            change.lock(new MetaName("template", "footer"));
            change.prepare();
            templates.put("footer", "Yours, Ann");
            change.commit();
        }
        try (LockHolder holder = user.newLockHolder("render")) {
            return holder.lookup(new MetaName("template", "letter")).value(String.class);
        }
    }
}
