package dev.coppice.shell.internal.control;

import dev.coppice.query.Queries;
import dev.coppice.store.Store;
import dev.coppice.support.osgi.StoreServices;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;

/** Finds services when they are needed, so that bundles may come and go in any order. */
@FunctionalInterface
public interface Services {
    /** Returns those of the type that match the filter, the highest ranked first. */
    List<?> locate(Class<?> type, @Nullable String filter);

    static Services of(BundleContext context) {
        return new FrameworkServices(context, StoreServices.DEFAULT_NAME);
    }

    /** The store whose {@link Store} and {@link Queries} this finds. */
    default String storeName() {
        return StoreServices.DEFAULT_NAME;
    }

    /** The stores that are configured, whether or not they are open: the default one, and then the others by name. */
    default List<String> storeNames() {
        return List.of(storeName());
    }

    /** Returns a view in which the store and its queries are those of this name. By default there is only one store. */
    default Services forStore(String name) {
        return name.equals(storeName()) ? this : (type, filter) -> List.of();
    }

    /** What the store's component says is wrong with it, such as why it is not open. */
    default List<String> storeProblems() {
        return locate(Supplier.class, StoreServices.filter(StoreServices.PROBLEMS_OF, storeName())).stream()
                .flatMap(supplier -> ((List<?>) ((Supplier<?>) supplier).get()).stream())
                .map(String::valueOf)
                .toList();
    }

    default <T> List<T> all(Class<T> type) {
        String filter = belongsToStore(type) ? StoreServices.filter(StoreServices.NAME, storeName()) : null;
        return locate(type, filter).stream().map(type::cast).toList();
    }

    default <T> Optional<T> find(Class<T> type) {
        return all(type).stream().findFirst();
    }

    /** Throws {@link IllegalStateException} if there is none. */
    default <T> T require(Class<T> type) {
        return find(type).orElseThrow(() -> {
            List<String> reasons = belongsToStore(type) ? storeProblems() : List.of();
            return new IllegalStateException("no " + type.getSimpleName() + " service is running; "
                    + (reasons.isEmpty() ? "start its bundle, or see the log" : String.join("; ", reasons)));
        });
    }

    private static boolean belongsToStore(Class<?> type) {
        return type == Store.class || type == Queries.class;
    }
}
