package dev.coppice.store.internal.versions;

import static dev.coppice.store.internal.codec.NodeHeader.NEVER;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.support.Digests;
import dev.coppice.support.Wtf8;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tells readers whether any node can have expired. A node is hidden from its deadline on, and removed a little later; only in
 * between do readers have to look at the deadlines of a node and its ancestors.
 *
 * <p>Invariant: {@link #earliest} is no later than any deadline in the published state. It is lowered before a commit is
 * published, and raised only after the removals are. So the lower of two readings, one before and one after a read, covers
 * whatever that read can have seen.
 */
public final class Deadlines {
    /** Has a child for each node with a deadline. Their names sort by deadline, and each holds its node's path. */
    public static final Fqn QUEUE = Store.HIDDEN.child("deadlines");

    /** The time to judge by when no deadline has passed. It is before all of them. */
    public static final long NONE_DUE = -1;

    private static final String PATH = "path";
    private static final int TIME_DIGITS = 16;
    private static final int LONGEST_PLAIN_PATH = 200;

    private final InstantSource clock;

    /** Only the commit leader writes it; see the invariant above. */
    private volatile long earliest = NEVER;

    /** The earliest deadline that was committed since {@link #startRecount}. Only the commit leader uses it. */
    private long earliestSinceRecount = NEVER;

    public Deadlines(InstantSource clock) {
        this.clock = clock;
    }

    public long now() {
        return clock.millis();
    }

    /** {@link NodeHeader#NEVER} in a store that has no deadlines. */
    public long earliest() {
        return earliest;
    }

    /** The present time if a deadline as early as the given one has passed, and otherwise {@link #NONE_DUE}. */
    public long timeIfDue(long deadline) {
        if (deadline == NEVER) {
            return NONE_DUE;
        }
        long now = now();
        return deadline <= now ? now : NONE_DUE;
    }

    /** Takes note of a deadline before it is published. Zero stands for deadlines that are not known. */
    public void lowerTo(long deadline) {
        earliestSinceRecount = Math.min(earliestSinceRecount, deadline);
        if (deadline < earliest) {
            earliest = deadline;
        }
    }

    /** Call it as the commit leader, before reading the head of the queue for {@link #finishRecount}. */
    public void startRecount() {
        earliestSinceRecount = NEVER;
    }

    /** Call it as the commit leader. */
    public void finishRecount(long headOfQueue) {
        earliest = Math.min(headOfQueue, earliestSinceRecount);
    }

    /** Returns the highest of the path and its ancestors that has expired by that time, if one has. */
    public static @Nullable Fqn findExpired(Fqn path, long time, Function<Fqn, Version> view) {
        Fqn found = null;
        for (Fqn step = path; !step.isRoot(); step = step.parent()) {
            found = view.apply(step).deadline() <= time ? step : found;
        }
        return found;
    }

    /**
     * Says whether the node and its ancestors are all there and have not expired. Call it on a parent <em>before</em> reading
     * its child: the other way round, an expired subtree could be removed and its top created anew between the two.
     */
    public static boolean isLive(Fqn path, long time, Function<Fqn, Version> view) {
        if (path.isRoot()) {
            return true;
        }
        if (!isLive(path.parent(), time, view)) {
            return false;
        }
        Version version = view.apply(path);
        return version.exists() && version.deadline() > time;
    }

    /** The node's place in the {@link #QUEUE}. */
    public static Fqn entryOf(Fqn path, long deadline) {
        String text = path.toString();
        String suffix = text.length() <= LONGEST_PLAIN_PATH
                ? text
                : HexFormat.of().formatHex(Digests.sha256(Wtf8.encode(text)));
        return QUEUE.child(firstEntryAt(deadline) + suffix);
    }

    /** The encoded attributes of that entry. */
    public static byte[] entryAttributes(Fqn path) {
        return AttributeCodec.encode(PATH, path.toString());
    }

    /** The name from which on the entries have this deadline or a later one. */
    public static String firstEntryAt(long deadline) {
        return HexFormat.of().toHexDigits(deadline);
    }

    public static long deadlineOfEntry(Node entry) {
        return HexFormat.fromHexDigitsToLong(entry.name(), 0, TIME_DIGITS);
    }

    public static Fqn pathOfEntry(Node entry) {
        return Fqn.parse(entry.getText(PATH));
    }
}
