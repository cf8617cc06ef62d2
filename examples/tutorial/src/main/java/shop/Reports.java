package shop;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Aggregate;
import dev.coppice.query.Definition;
import dev.coppice.query.Page;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.records.Mapping;
import dev.coppice.store.Store;
import java.math.BigDecimal;
import java.util.List;

public final class Reports {
    public record Sales(String product, long count, BigDecimal revenue) {}

    private final Store store;
    private final Queries queries;

    public Reports(Store store, Queries queries) {
        this.store = store;
        this.queries = queries;
        queries.ensure(new Definition.Index("orders_by_product", Shop.ORDERS, List.of("product", "total"), false));
    }

    public BigDecimal takings() {
        return store.get(Shop.TILL).getDecimal("takings");
    }

    public List<Order> latest(int count) {
        return store.children(Shop.ORDERS).reversed().stream()
                .limit(count)
                .map(Mapping.of(Order.class)::read)
                .toList();
    }

    public List<Order> largest(String product, int count) {
        Query query = Query.from(Shop.ORDERS).where("product == $wanted").with("wanted", product);
        try (Results<Order> found =
                queries.select(query.orderByDescending("total").limit(count), Order.class)) {
            return List.copyOf(found);
        }
    }

    public void printAll(int pageSize) {
        Query query = Query.from(Shop.ORDERS)
                .orderBy("product")
                .thenByDescending("total")
                .limit(pageSize);
        Page page = queries.page(query);
        print(page);
        while (page.next().isPresent()) {
            page = queries.page(query, page.next().get());
            print(page);
        }
    }

    public List<Sales> sales() {
        Query query = Query.from(Shop.ORDERS).orderByDescending("revenue");
        return queries
                .group(
                        query,
                        List.of("product"),
                        Aggregate.count(),
                        Aggregate.sum("total").as("revenue"))
                .stream()
                .map(row -> row.as(Sales.class))
                .toList();
    }

    private static void print(Page page) {
        System.out.println("Page: "
                + page.rows().stream()
                        .map(row -> row.get("product") + " " + row.get("total"))
                        .toList());
    }
}
