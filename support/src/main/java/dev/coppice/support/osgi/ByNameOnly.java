package dev.coppice.support.osgi;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceEvent;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.hooks.service.EventListenerHook;
import org.osgi.framework.hooks.service.FindHook;
import org.osgi.framework.hooks.service.ListenerHook.ListenerInfo;

/**
 * Hides a service of a named store from the lookups and listeners that ask for its type, but not for a name.
 *
 * <p>A ranking is not enough. It decides only among the services that are there at the time, and a bound reference does not
 * move, so an application would keep a named store that opened before the default one. Lookups that name no type, such as a
 * console's list of all services, still see it.
 */
final class ByNameOnly implements FindHook, EventListenerHook {
    /** A service's id counts as its name, since that is how trackers follow one given reference. */
    private static final Pattern ASKS_BY_NAME = Pattern.compile("(?i)\\(\\s*(name|service\\.id)\\s*[~<>]?=");

    private final String type;
    private final String storeName;

    ByNameOnly(String type, String storeName) {
        this.type = type;
        this.storeName = storeName;
    }

    @Override
    public void find(
            BundleContext context,
            @Nullable String askedType,
            @Nullable String filter,
            boolean allServices,
            Collection<ServiceReference<?>> references) {
        if (isUntargeted(askedType, filter)) {
            references.removeIf(this::isHidden);
        }
    }

    @Override
    public void event(ServiceEvent event, Map<BundleContext, Collection<ListenerInfo>> listeners) {
        if (isHidden(event.getServiceReference())) {
            // Removing a bundle's last listener may remove its entry, so this goes over a copy.
            List.copyOf(listeners.values())
                    .forEach(ofBundle -> ofBundle.removeIf(listener -> isUntargeted(null, listener.getFilter())));
        }
    }

    private boolean isUntargeted(@Nullable String askedType, @Nullable String filter) {
        if (filter == null) {
            return type.equals(askedType);
        }
        return (type.equals(askedType) || filter.contains(type))
                && !ASKS_BY_NAME.matcher(filter).find();
    }

    private boolean isHidden(ServiceReference<?> service) {
        return storeName.equals(service.getProperty(StoreServices.NAME))
                && List.of((String[]) service.getProperty(Constants.OBJECTCLASS))
                        .contains(type);
    }
}
