package dev.coppice.support.osgi;

import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceRegistration;
import org.osgi.framework.hooks.service.EventListenerHook;
import org.osgi.framework.hooks.service.FindHook;

/** How the services that belong to one store are registered, and the properties by which other bundles find them. */
public final class StoreServices {
    /** The property with the store's name. */
    public static final String NAME = "name";

    public static final String DEFAULT_NAME = "default";

    /**
     * The property, with a store's name as its value, of a {@code Supplier<List<String>>} that says what is wrong with that
     * store. It is registered for as long as the store is configured, whether or not it is open.
     */
    public static final String PROBLEMS_OF = "dev.coppice.problemsOf";

    /** The PID of the factory configurations, each of which opens a named store. */
    public static final String FACTORY_PID = "dev.coppice.stores";

    private StoreServices() {}

    /**
     * Registers a service of a store. Unless that is the default store, only lookups that ask by name find it.
     *
     * @return what unregisters it
     */
    public static <S> Runnable register(BundleContext context, Class<S> type, S service, String storeName) {
        if (storeName.equals(DEFAULT_NAME)) {
            // The ranking gives the default store to the system bundle, from which hooks can hide nothing.
            return register(context, type, service, storeName, 1)::unregister;
        }
        // The hooks come first and go last, so that there is no moment at which the service is visible to everybody.
        ServiceRegistration<?> hooks = context.registerService(
                new String[] {FindHook.class.getName(), EventListenerHook.class.getName()},
                new ByNameOnly(type.getName(), storeName),
                null);
        try {
            ServiceRegistration<S> registration = register(context, type, service, storeName, 0);
            return () -> {
                registration.unregister();
                hooks.unregister();
            };
        } catch (RuntimeException failure) {
            hooks.unregister();
            throw failure;
        }
    }

    /** Returns the filter that matches one value of a property. */
    public static String filter(String property, String value) {
        return "(" + property + "=" + value.replaceAll("[\\\\*()]", "\\\\$0") + ")";
    }

    /** The name of a named store whose configuration gives none: the part of its PID after the tilde, if there is one. */
    public static String nameInPid(String pid) {
        return pid.startsWith(FACTORY_PID + "~") ? pid.substring(FACTORY_PID.length() + 1) : "";
    }

    private static <S> ServiceRegistration<S> register(
            BundleContext context, Class<S> type, S service, String storeName, int ranking) {
        return context.registerService(
                type, service, Dictionaries.of(Map.of(NAME, storeName, Constants.SERVICE_RANKING, ranking)));
    }
}
