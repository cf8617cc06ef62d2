package dev.coppice.store.internal.component;

import dev.coppice.store.CommitListener;
import dev.coppice.store.Fqn;
import dev.coppice.store.Registration;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.store.internal.StoreOrigin;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.Filter;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;
import org.osgi.util.tracker.ServiceTracker;

/**
 * Subscribes the {@link CommitListener} services that ask for one store.
 *
 * <p>It is opened before the store is registered, so that a listener that is already there misses no commit. A component that
 * referred to the store would instead race with the store's first users.
 */
final class ListenerWhiteboard extends ServiceTracker<CommitListener, ListenerWhiteboard.Subscriber> {
    private static final System.Logger LOG = System.getLogger(ListenerWhiteboard.class.getName());

    /** A service, and its subscription, which a change of its properties replaces. */
    record Subscriber(CommitListener listener, AtomicReference<@Nullable Subscription> subscription) {}

    /** What came of one value of the subtree property. The registration does nothing if that is no path. */
    record Subscription(String subtree, Registration registration) {}

    private final MvccStore store;

    /** Takes a name of letters, digits, hyphens and underscores. */
    ListenerWhiteboard(BundleContext context, String storeName, MvccStore store) {
        super(context, filterFor(storeName), null);
        this.store = store;
    }

    @Override
    public @Nullable Subscriber addingService(ServiceReference<CommitListener> service) {
        CommitListener listener = context.getService(service);
        return listener == null ? null : new Subscriber(listener, new AtomicReference<>(subscribe(service, listener)));
    }

    @Override
    public void modifiedService(ServiceReference<CommitListener> service, Subscriber subscriber) {
        Subscription old = subscriber.subscription.get();
        if (old != null && !old.subtree.equals(subtreeOf(service))) {
            end(old);
            // Another thread may be handling a later change, or the service's removal.
            Subscription next = subscribe(service, subscriber.listener);
            if (!subscriber.subscription.compareAndSet(old, next)) {
                next.registration.close();
            }
        }
    }

    /** The framework calls this before the listener's component is deactivated, so the listener still works. */
    @Override
    public void removedService(ServiceReference<CommitListener> service, Subscriber subscriber) {
        Subscription last = subscriber.subscription.getAndSet(null);
        if (last != null) {
            end(last);
        }
        context.ungetService(service);
    }

    private Subscription subscribe(ServiceReference<CommitListener> service, CommitListener listener) {
        String subtree = subtreeOf(service);
        try {
            return new Subscription(subtree, store.listen(Fqn.parse(subtree), listener));
        } catch (IllegalArgumentException | StoreException refusal) {
            LOG.log(
                    Level.ERROR,
                    "the listener " + listener.getClass().getName() + " hears nothing: " + refusal.getMessage());
            return new Subscription(subtree, () -> {});
        }
    }

    private void end(Subscription subscription) {
        store.drainListeners();
        subscription.registration.close();
    }

    /** Gives several values as a list in brackets, which is no path. */
    private static String subtreeOf(ServiceReference<?> service) {
        Object value = service.getProperty(CommitListener.SUBTREE);
        return value instanceof Object[] several ? Arrays.toString(several) : String.valueOf(value);
    }

    /** A service without a subtree is left alone, since its owner may be passing it to {@code Store.listen}. */
    private static Filter filterFor(String storeName) {
        String forThisStore = "(" + CommitListener.STORE + "=" + storeName + ")";
        if (storeName.equals(StoreOrigin.DEFAULT_NAME)) {
            forThisStore = "(|" + forThisStore + "(!(" + CommitListener.STORE + "=*)))";
        }
        try {
            return FrameworkUtil.createFilter("(&(" + Constants.OBJECTCLASS + "=" + CommitListener.class.getName()
                    + ")(" + CommitListener.SUBTREE + "=*)" + forThisStore + ")");
        } catch (InvalidSyntaxException invalid) {
            throw new IllegalArgumentException("a store cannot be named '" + storeName + "'", invalid);
        }
    }
}
