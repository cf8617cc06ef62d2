package dev.coppice.store.internal.component;

import dev.coppice.store.CommitListener;
import dev.coppice.store.Store;
import dev.coppice.store.internal.MvccStore;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleEvent;
import org.osgi.framework.Constants;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.hooks.bundle.EventHook;

/**
 * Lets a store's listeners catch up before their bundles stop. A bundle closes its registrations as it stops, and its
 * listeners would never hear of the commits that are still queued.
 *
 * <p>This is a hook, though it hides nothing, because hooks are called before all bundle listeners. Declarative Services and
 * Blueprint stop their components from bundle listeners, which could come before one of ours.
 */
final class ListenerDrain implements EventHook {
    private final MvccStore store;

    ListenerDrain(MvccStore store) {
        this.store = store;
    }

    @Override
    public void event(BundleEvent event, Collection<BundleContext> contexts) {
        if (event.getType() != BundleEvent.STOPPING) {
            return;
        }
        Bundle bundle = event.getBundle();
        if (bundle.getBundleId() == Constants.SYSTEM_BUNDLE_ID) {
            store.prepareToClose();
        } else if (includes(bundle.getServicesInUse(), Store.class)
                || includes(bundle.getRegisteredServices(), CommitListener.class)) {
            store.drainListeners();
        }
    }

    private static boolean includes(ServiceReference<?> @Nullable [] services, Class<?> type) {
        return services != null
                && Arrays.stream(services)
                        .anyMatch(service -> List.of((String[]) service.getProperty(Constants.OBJECTCLASS))
                                .contains(type.getName()));
    }
}
