package shop;

import dev.coppice.embed.Coppice;
import dev.coppice.query.QueryException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;

public final class Main {
    private Main() {}

    public static void main(String[] args) {
        try (Coppice coppice = Coppice.open(Path.of("coppice-data/store"))) {
            Shop shop = new Shop(coppice.store(), coppice.queries());
            shop.stock("tea", new Product("Green tea", new BigDecimal("4.50"), 10));
            shop.stock("honey", new Product("Lime honey", new BigDecimal("8.00"), 5));
            shop.offer("honey", new BigDecimal("6.00"), Duration.ofHours(1));

            Order.Customer ann = new Order.Customer("Ann", "Rome");
            Order.Customer bob = new Order.Customer("Bob", "Oslo");
            shop.order("tea", 1, ann);
            shop.order("tea", 3, bob);
            shop.order("honey", 2, ann);
            try {
                shop.order("honey", 4, bob);
            } catch (QueryException refused) {
                System.out.println("Refused: " + refused.getMessage());
            }

            Reports reports = new Reports(coppice.store(), coppice.queries());
            System.out.println("Takings: " + reports.takings());
            System.out.println("Latest: " + reports.latest(1));
            System.out.println("Largest of tea: " + reports.largest("tea", 1));
            reports.printAll(2);
            System.out.println("Sales: " + reports.sales());
        }
    }
}
