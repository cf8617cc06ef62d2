package shop;

import dev.coppice.query.Definition;
import dev.coppice.query.Queries;
import dev.coppice.records.Records;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.math.BigDecimal;
import java.time.Duration;

public final class Shop {
    static final Fqn PRODUCTS = Fqn.of("products");
    static final Fqn OFFERS = Fqn.of("offers");
    static final Fqn ORDERS = Fqn.of("orders");
    static final Fqn TILL = Fqn.of("till");

    record Offer(BigDecimal price) {}

    private final Store store;
    private final Records<Product> products;
    private final Records<Offer> offers;
    private final Records<Order> orders;

    public Shop(Store store, Queries queries) {
        this.store = store;
        products = store.records(PRODUCTS, Product.class);
        offers = store.records(OFFERS, Offer.class);
        orders = store.records(ORDERS, Order.class);
        queries.ensure(new Definition.Trigger("in_stock", PRODUCTS, "if (after.stock < 0) fail('too little ' + name)"));
    }

    public void stock(String name, Product product) {
        products.put(name, product);
    }

    public void offer(String product, BigDecimal price, Duration lasting) {
        store.update(tx -> {
            offers.in(tx).put(product, new Offer(price));
            tx.expire(OFFERS.child(product), lasting);
        });
    }

    public Order order(String product, int quantity, Order.Customer customer) {
        if (quantity < 1) {
            throw new IllegalArgumentException("order at least one");
        }
        return store.compute(tx -> {
            Product left = products.in(tx).update(product, old -> old.minus(quantity));
            BigDecimal price = offers.in(tx).find(product).map(Offer::price).orElse(left.price());
            Order order = new Order(product, quantity, price.multiply(BigDecimal.valueOf(quantity)), customer);
            orders.in(tx).put(tx.nextName("orders"), order);
            tx.add(TILL, "takings", order.total());
            return order;
        });
    }
}
