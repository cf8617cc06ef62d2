package dev.coppice.shell.internal.control;

import static dev.coppice.support.osgi.StoreServices.DEFAULT_NAME;
import static dev.coppice.support.osgi.StoreServices.PROBLEMS_OF;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/**
 * The services of an OSGi framework. It never releases one: the framework does when the service or this bundle goes, and
 * releasing sooner would invalidate a service that is made for each bundle, such as Configuration Admin.
 */
record FrameworkServices(BundleContext context, String storeName) implements Services {
    @Override
    public List<?> locate(Class<?> type, @Nullable String filter) {
        return references(type, filter)
                .sorted(Comparator.reverseOrder())
                .map(context::getService)
                .filter(Objects::nonNull)
                .toList();
    }

    @Override
    public List<String> storeNames() {
        Stream<String> configured = references(Supplier.class, "(" + PROBLEMS_OF + "=*)")
                .map(service -> String.valueOf(service.getProperty(PROBLEMS_OF)));
        return Stream.concat(Stream.of(DEFAULT_NAME), configured.sorted())
                .distinct()
                .toList();
    }

    @Override
    public Services forStore(String name) {
        return new FrameworkServices(context, name);
    }

    private Stream<ServiceReference<?>> references(Class<?> type, @Nullable String filter) {
        try {
            ServiceReference<?>[] found = context.getServiceReferences(type.getName(), filter);
            return found == null ? Stream.empty() : Stream.of(found);
        } catch (InvalidSyntaxException malformed) {
            throw new IllegalArgumentException(malformed);
        }
    }
}
