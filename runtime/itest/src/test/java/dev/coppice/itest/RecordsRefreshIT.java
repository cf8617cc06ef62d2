package dev.coppice.itest;

import dev.coppice.testing.Background;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.wiring.BundleWiring;
import org.osgi.framework.wiring.FrameworkWiring;

/** Refreshes the tutorial's bundle, which stores records and listens as a service, while one thread keeps using it. */
class RecordsRefreshIT {
    /** Enough for the JDK to generate code for the reflection. */
    private static final int ORDERS = 20;

    @RegisterExtension
    final Container container = new Container();

    @Test
    void neitherTheApplicationsOldClassLoadersNorThoseOfCoppiceAreKept() throws Exception {
        container.isolated().start().configure("store", "storage=memory");
        container.install(Container.STORE);
        container.install(Container.QUERY);
        Bundle shop = container.install(List.of("coppice-example-tutorial")).get(0);

        // The application goes last, so that the store which mapped its classes is still running.
        for (Bundle updated : List.of(container.bundle("coppice-mvcc"), shop)) {
            List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
            for (int round = 0; round < 3; round++) {
                placeOrders(shop);
                loaders.add(
                        new WeakReference<>(updated.adapt(BundleWiring.class).getClassLoader()));
                updateAndRefresh(updated);
            }
            placeOrders(shop);
            Background.until(() -> {
                System.gc();
                return loaders.stream().allMatch(loader -> loader.refersTo(null));
            });
        }
    }

    /** By reflection, since the classes are the bundle's own. An order of a product that was not stored would fail. */
    private static void placeOrders(Bundle bundle) throws Exception {
        Object store = service(bundle, "dev.coppice.store.Store");
        Object queries = service(bundle, "dev.coppice.query.Queries");
        Class<?> shopType = bundle.loadClass("shop.Shop");
        Class<?> productType = bundle.loadClass("shop.Product");
        Class<?> customerType = bundle.loadClass("shop.Order$Customer");
        Object shop = shopType.getConstructors()[0].newInstance(store, queries);
        Object product = productType.getConstructors()[0].newInstance("Tea", BigDecimal.ONE, ORDERS);
        Object customer = customerType.getConstructors()[0].newInstance("Ann", "Rome");

        shopType.getMethod("stock", String.class, productType).invoke(shop, "tea", product);
        Method order = shopType.getMethod("order", String.class, int.class, customerType);
        for (int i = 0; i < ORDERS; i++) {
            order.invoke(shop, "tea", 1, customer);
        }
    }

    private static Object service(Bundle user, String type) {
        BundleContext context = user.getBundleContext();
        Background.until(() -> context.getServiceReference(type) != null);
        ServiceReference<?> reference = context.getServiceReference(type);
        return context.getService(reference);
    }

    private void updateAndRefresh(Bundle bundle) throws Exception {
        bundle.update();
        CountDownLatch refreshed = new CountDownLatch(1);
        container
                .context()
                .getBundle(0)
                .adapt(FrameworkWiring.class)
                .refreshBundles(List.of(bundle), event -> refreshed.countDown());
        refreshed.await();
    }
}
