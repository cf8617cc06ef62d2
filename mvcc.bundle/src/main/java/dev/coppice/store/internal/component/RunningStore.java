package dev.coppice.store.internal.component;

import dev.coppice.storage.StorageProvider;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.Mechanisms;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.support.osgi.StoreServices;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.hooks.bundle.EventHook;

/** An open store with its services, from opening to closing. Its component's lock guards it. */
final class RunningStore implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(RunningStore.class.getName());

    private final StorageProvider provider;
    private final StoreConfiguration openedWith;
    private final MvccStore store;
    private final LastPlace lastPlace;
    private final ListenerWhiteboard whiteboard;
    private final List<String> warnings = new ArrayList<>();
    private final Deque<Runnable> unregistrations = new ArrayDeque<>();

    private RunningStore(
            StorageProvider provider,
            StoreConfiguration openedWith,
            MvccStore store,
            LastPlace lastPlace,
            ListenerWhiteboard whiteboard) {
        this.provider = provider;
        this.openedWith = openedWith;
        this.store = store;
        this.lastPlace = lastPlace;
        this.whiteboard = whiteboard;
    }

    /**
     * Opens the store and registers it.
     *
     * @throws StoreException if it cannot, or if it may not be the store that applications expect; nothing is left open
     */
    static RunningStore open(
            BundleContext context, StorageProvider provider, Mechanisms mechanisms, StoreConfiguration wanted) {
        checkNameIsFree(context, wanted.name());
        LastPlace lastPlace = new LastPlace(context, wanted.name());
        Optional<LastPlace.Note> elsewhere =
                lastPlace.read().filter(note -> !note.place().equals(wanted.place()));
        if (elsewhere.isPresent() && elsewhere.get().chosen() && !wanted.choosesPlace()) {
            throw new StoreException("its data is in " + elsewhere.get().place()
                    + ", but no configuration says so; set store.folder or store.storage, even to the default");
        }
        MvccStore store = MvccStore.open(
                provider,
                wanted.name(),
                wanted.place().folder(),
                mechanisms,
                wanted.storeSettings(),
                wanted.storageSettings());
        RunningStore running = new RunningStore(
                provider, wanted, store, lastPlace, new ListenerWhiteboard(context, wanted.name(), store));
        try {
            running.compareWith(elsewhere);
            running.whiteboard.open();
            running.unregistrations.push(
                    context.registerService(EventHook.class, new ListenerDrain(store), null)::unregister);
            running.unregistrations.push(StoreServices.register(context, Store.class, store, wanted.name()));
            return running;
        } catch (RuntimeException | LinkageError failure) {
            try (running) {
                throw failure;
            }
        }
    }

    String name() {
        return openedWith.name();
    }

    boolean uses(StorageProvider candidate) {
        return provider.equals(candidate);
    }

    /** Applies the settings that can change while it runs. */
    void configure(StoreConfiguration next) {
        store.configure(next.storeSettings());
    }

    /** What an operator should know, given the configuration that is wanted now. */
    List<String> warnings(StoreConfiguration wanted) {
        List<String> all = new ArrayList<>(warnings);
        if (!wanted.errors().isEmpty()) {
            all.add("will not open at its next start: " + String.join("; ", wanted.errors()));
        } else if (!wanted.place().equals(openedWith.place())) {
            all.add("runs on " + openedWith.place() + ", but will open " + wanted.place() + " at its next start");
        } else if (!wanted.opensLike(openedWith)) {
            all.add("has settings that take effect at its next start");
        }
        return all;
    }

    @Override
    public void close() {
        try (store) {
            // Unregistering stops the components that listen, and the queries that their writes need.
            store.prepareToClose();
            unregistrations.forEach(Runnable::run);
            if (isEmpty()) {
                lastPlace.forget(openedWith.place());
            } else {
                rememberPlace();
            }
        } finally {
            whiteboard.close();
        }
    }

    /** The note about another place stays until this one has data, so that the warning is repeated at each start. */
    private void compareWith(Optional<LastPlace.Note> elsewhere) {
        if (elsewhere.isEmpty() || !isEmpty()) {
            rememberPlace();
        } else if (isLasting()) {
            warnings.add("started empty on " + openedWith.place() + ", but had data in "
                    + elsewhere.get().place());
        }
    }

    private void rememberPlace() {
        if (isLasting() && !openedWith.storeSettings().readOnly()) {
            lastPlace.write(new LastPlace.Note(openedWith.place(), openedWith.choosesPlace()));
        }
    }

    private boolean isLasting() {
        return !provider.name().equals("memory");
    }

    /** A store that cannot be read may well have data, and must open so that the rest can be saved. */
    private boolean isEmpty() {
        try {
            return !store.children(Fqn.ROOT).iterator().hasNext()
                    && store.root().attributes().isEmpty();
        } catch (StoreException unreadable) {
            LOG.log(Level.DEBUG, "cannot tell whether the store is empty", unreadable);
            return false;
        }
    }

    private static void checkNameIsFree(BundleContext context, String name) {
        try {
            if (!context.getServiceReferences(Store.class, StoreServices.filter(StoreServices.NAME, name))
                    .isEmpty()) {
                throw new StoreException("another configuration has already opened a store of this name");
            }
        } catch (InvalidSyntaxException impossible) {
            throw new AssertionError(impossible);
        }
    }
}
