package dev.coppice.lock.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.lock.LockStrategy;
import dev.coppice.support.Roster;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;

/**
 * Moves owners from one lock strategy to another without pausing any.
 *
 * <p>Invariant: any two open owners have a table in common, so they exclude each other. A swap from A to B therefore
 * goes through the epochs {A}, {A, B} and {B}: the third starts when the owners of the first have gone, and A is closed
 * when those of the second have. A swap that is asked for meanwhile changes the target and nothing else.
 *
 * <p>An owner joins the roster and then reads the current epoch again; a swap replaces the epoch and then reads the
 * roster. Without the second read, a swap could miss an owner that is about to use the old table alone.
 */
final class Epochs {
    private static final System.Logger LOG = System.getLogger(Epochs.class.getName());

    record Progress(List<String> draining, List<Owner> awaited, long completedSwaps) {}

    private final Roster<Owner> owners = new Roster<>("lock owners");
    private volatile Epoch current;

    /** Also guards writes to {@link #current}. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private final List<OpenTable> open = new ArrayList<>();

    /** The earlier epochs that still have open owners. */
    @GuardedBy("mutex")
    private final List<Epoch> past = new ArrayList<>();

    @GuardedBy("mutex")
    private OpenTable target;

    @GuardedBy("mutex")
    private long completedSwaps;

    Epochs(LockStrategy first) {
        target = new OpenTable(first);
        open.add(target);
        current = new Epoch(open);
    }

    Epoch current() {
        return current;
    }

    List<Owner> owners() {
        return owners.members();
    }

    /** Admits an owner that was made with what {@link #current} returned, however long ago. */
    void enter(Owner owner) {
        owner.setRosterSlot(owners.join(owner));
        if (owner.epoch() != current) {
            mutex.lock();
            try {
                owner.moveTo(current);
                advance();
            } finally {
                mutex.unlock();
            }
        }
    }

    void leave(Owner owner) {
        owners.leave(owner.rosterSlot());
        if (owner.epoch() != current) {
            mutex.lock();
            try {
                advance();
            } finally {
                mutex.unlock();
            }
        }
    }

    /** Returns once new owners use the strategy. */
    void swapTo(LockStrategy strategy) {
        mutex.lock();
        try {
            target = open.stream()
                    .filter(table -> table.strategy().equals(strategy))
                    .findFirst()
                    .orElseGet(() -> new OpenTable(strategy));
            if (!open.contains(target)) {
                open.add(target);
            }
            advance();
        } finally {
            mutex.unlock();
        }
    }

    Progress progress() {
        mutex.lock();
        try {
            OpenTable wanted = target;
            List<Epoch> earlier = List.copyOf(past);
            List<String> draining = open.stream()
                    .filter(table -> table != wanted)
                    .map(table -> table.strategy().name())
                    .toList();
            List<Owner> awaited = owners().stream()
                    .filter(owner -> earlier.contains(owner.epoch()))
                    .filter(owner -> !owner.epoch().tables().equals(List.of(wanted)))
                    .toList();
            return new Progress(draining, awaited, completedSwaps);
        } finally {
            mutex.unlock();
        }
    }

    /** Starts the epoch with the fewest tables that keeps the invariant, and closes the tables that nobody uses. */
    @GuardedBy("mutex")
    private void advance() {
        while (true) {
            past.retainAll(owners().stream().map(owner -> owner.epoch()).collect(Collectors.toSet()));
            Set<OpenTable> needed = new HashSet<>(Set.of(target));
            past.forEach(epoch -> ensureOverlap(needed, epoch));
            if (needed.equals(Set.copyOf(current.tables()))) {
                break;
            }
            // Owners may still be entering the current epoch, so it counts as having some.
            ensureOverlap(needed, current);
            past.add(current);
            current = new Epoch(open.stream().filter(needed::contains).toList());
        }
        for (OpenTable table : List.copyOf(open)) {
            if (isUnused(table)) {
                close(table);
            }
        }
    }

    /** Adds a table of the epoch, unless the set has one already. */
    private static void ensureOverlap(Set<OpenTable> tables, Epoch epoch) {
        if (Collections.disjoint(tables, epoch.tables())) {
            tables.add(epoch.tables().get(epoch.tables().size() - 1));
        }
    }

    @GuardedBy("mutex")
    private boolean isUnused(OpenTable table) {
        return !current.tables().contains(table)
                && past.stream().noneMatch(epoch -> epoch.tables().contains(table));
    }

    @GuardedBy("mutex")
    private void close(OpenTable table) {
        open.remove(table);
        completedSwaps++;
        try {
            table.slots().close();
        } catch (RuntimeException | Error failure) {
            LOG.log(Level.ERROR, "lock strategy '" + table.strategy().name() + "' failed to close", failure);
        }
    }
}
