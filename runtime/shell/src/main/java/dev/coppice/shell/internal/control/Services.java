package dev.coppice.shell.internal.control;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.osgi.service.component.ComponentContext;

/** Finds services when they are needed, so that bundles may come and go in any order. */
@FunctionalInterface
public interface Services {
    /** Returns those of the type that are there now, best first. */
    List<?> locate(Class<?> type);

    /** Looks among the references of a component, which are named for their types. */
    static Services of(ComponentContext context) {
        return type -> {
            Object[] found = context.locateServices(type.getSimpleName());
            return found == null ? List.of() : Arrays.asList(found);
        };
    }

    default <T> List<T> all(Class<T> type) {
        return locate(type).stream().map(type::cast).toList();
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
