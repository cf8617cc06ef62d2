package shop;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.records.Mapping;
import dev.coppice.store.Store;
import java.math.BigDecimal;
import java.util.List;

public final class Reports {
    private final Store store;
    private final Queries queries;

    public Reports(Store store, Queries queries) {
        this.store = store;
        this.queries = queries;
        queries.ensure(new Definition.Index("orders_by_product", Shop.ORDERS, "product", false));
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
}
