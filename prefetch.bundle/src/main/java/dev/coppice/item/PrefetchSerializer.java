package dev.coppice.item;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Function;

/**
 * Runs transactions on an item space one at a time for each named lock, after a rehearsal with no lock has drawn their
 * data into the cache. They neither deadlock nor abort, and the lock is not held while the disk is read.
 *
 * <pre>{@code
 * boolean booked = serializer.run("flight 12", space -> {
 *     boolean free = space.first(seat).isEmpty();
 *     if (free) {
 *         space.insert(seat.append("ann"));
 *     }
 *     return free;
 * });
 * }</pre>
 *
 * <p>Work is isolated from other work under the same lock of this serializer, and from nothing else. It runs on the
 * caller's thread, must not wait for user input, must not commit, and must have no effect beyond the space it is given.
 * If it throws, it changes nothing, and the caller gets the exception.
 *
 * <p>Any number of threads may use a serializer whose space allows that. Waiting for a lock ends in a
 * {@link CancellationException} if the thread is interrupted, and work that calls the serializer is an
 * {@link IllegalStateException}.
 */
public final class PrefetchSerializer {
    private final ItemSpace space;
    private final NamedLocks locks = new NamedLocks();

    /** Creates a serializer with locks of its own, for work on that space. */
    public PrefetchSerializer(ItemSpace space) {
        this.space = space;
    }

    /** Rehearses the work on a {@link DeltaItemSpace}, where it sees its own writes, and then runs it for real. */
    public <T> T run(String lock, Function<? super ItemSpace, T> work) {
        // On a read-only view, so that not even a commit by the work reaches the space.
        rehearse(new DeltaItemSpace(new ReadOnlyItemSpace(space), true), work);
        return runLocked(lock, work);
    }

    /** Rehearses the work on a {@link ReadOnlyItemSpace}, which is cheaper, and then runs it for real. */
    public <T> T runAfterReadOnly(String lock, Function<? super ItemSpace, T> work) {
        rehearse(new ReadOnlyItemSpace(space), work);
        return runLocked(lock, work);
    }

    /** Looks up each prefix and the first item under it, in place of a rehearsal, and then runs the work once. */
    public <T> T runAfterTouching(String lock, Collection<Item> prefixes, Function<? super ItemSpace, T> work) {
        prefixes.forEach(space::first);
        return runLocked(lock, work);
    }

    /**
     * Runs the work once, unlocked, and applies its changes under the lock. What it read is not checked again, so this
     * suits writes that do not depend on reads.
     */
    public <T> T runOnePass(String lock, Function<? super ItemSpace, T> work) {
        // Not minimal: an insertion that looks needless now is needed if the item is deleted before the lock is taken.
        DeltaItemSpace delta = new DeltaItemSpace(space, false);
        T result = locks.withoutReentry(() -> work.apply(delta));
        delta.touchChanges();
        return locks.holding(lock, () -> {
            delta.commit();
            return result;
        });
    }

    /**
     * Inserts items in batches, each touched first and committed by itself, and returns how many there were. After a
     * failure, the earlier batches stay.
     *
     * @throws IllegalArgumentException if the size is less than 1
     */
    public long load(String lock, Iterator<Item> items, int batchSize) {
        if (batchSize < 1) {
            throw new IllegalArgumentException("a batch holds at least one item, not " + batchSize);
        }
        long count = 0;
        while (items.hasNext()) {
            List<Item> batch = new ArrayList<>();
            while (batch.size() < batchSize && items.hasNext()) {
                batch.add(items.next());
            }
            count += runAfterReadOnly(lock, view -> {
                batch.forEach(view::insert);
                return batch.size();
            });
        }
        return count;
    }

    private void rehearse(ItemSpace view, Function<? super ItemSpace, ?> work) {
        locks.withoutReentry(() -> {
            try {
                return work.apply(view);
            } catch (RuntimeException failure) {
                // It may have read another thread's half-applied changes. A real failure happens again under the lock.
                return failure;
            }
        });
    }

    private <T> T runLocked(String lock, Function<? super ItemSpace, T> work) {
        return locks.holding(lock, () -> {
            DeltaItemSpace delta = new DeltaItemSpace(space, false);
            T result = work.apply(delta);
            delta.commit();
            return result;
        });
    }
}
