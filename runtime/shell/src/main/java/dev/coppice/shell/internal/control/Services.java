package dev.coppice.shell.internal.control;

import dev.coppice.query.Queries;
import dev.coppice.store.Store;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;

/** Finds services when they are needed, so that bundles may come and go in any order. */
@FunctionalInterface
public interface Services {
    /** Returns those of the type that match the filter, best first. */
    List<?> locate(Class<?> type, @Nullable String filter);

    /**
     * Looks services up through a bundle's context. They are never released here, since that would destroy one that was made
     * for this bundle. The framework releases them when the service or the bundle goes away.
     */
    static Services of(BundleContext context) {
        return (type, filter) -> {
            try {
                return context.getServiceReferences(type, filter).stream()
                        .sorted(Comparator.reverseOrder())
                        .map(context::getService)
                        .filter(Objects::nonNull)
                        .toList();
            } catch (InvalidSyntaxException malformed) {
                throw new IllegalArgumentException(malformed);
            }
        };
    }

    /** Returns a view in which the store and its queries are those of this name. */
    default Services forStore(String name) {
        String named = "(name=" + name.replaceAll("[\\\\*()]", "\\\\$0") + ")";
        return (type, filter) ->
                locate(type, filter == null && (type == Store.class || type == Queries.class) ? named : filter);
    }

    default <T> List<T> all(Class<T> type) {
        return locate(type, null).stream().map(type::cast).toList();
    }

    default <T> Optional<T> find(Class<T> type) {
        return all(type).stream().findFirst();
    }

    default <T> T require(Class<T> type) {
        return find(type)
                .orElseThrow(() -> new IllegalStateException(
                        "no " + type.getSimpleName() + " service is running; start its bundle, or see the log"));
    }
}
