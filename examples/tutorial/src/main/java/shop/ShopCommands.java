package shop;

import dev.coppice.query.Queries;
import dev.coppice.store.Store;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

@Component(
        service = ShopCommands.class,
        property = {"osgi.command.scope=shop", "osgi.command.function=order"})
public final class ShopCommands {
    private final Shop shop;

    @Activate
    public ShopCommands(@Reference Store store, @Reference Queries queries) {
        shop = new Shop(store, queries);
    }

    public void order(String product, int quantity, String name, String city) {
        Order order = shop.order(product, quantity, new Order.Customer(name, city));
        System.out.println(name + " pays " + order.total());
    }
}
