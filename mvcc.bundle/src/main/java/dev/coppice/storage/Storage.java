package dev.coppice.storage;

import dev.coppice.store.Fqn;
import dev.coppice.store.Progress;
import dev.coppice.store.StorageException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * Holds the newest version of each node. Locks, snapshots, old versions and the shape of the tree are the store's
 * business.
 *
 * <p>Reads come from many threads at once, beside one {@link #commit} at a time. They need not be atomic: for each
 * node, a read shows a state that the node had at some moment of the call. No method may be disturbed by an interrupt,
 * or clear it. Failures are {@link StorageException}s. Byte arrays are shared both ways, and nobody may change one.
 *
 * <p>A storage that several stores share hands each the commits of the others, through {@link Batch#follow}. Its reads
 * must not show such a commit before that call returns, and must show it once {@link #commit} has ended.
 */
@ConsumerType
public interface Storage extends AutoCloseable {
    /** The order of scans: level by level, so that the children of a node lie side by side. */
    Comparator<Fqn> ORDER = (a, b) -> a.depth() == b.depth() ? a.compareTo(b) : Integer.compare(a.depth(), b.depth());

    /** The number of the last commit that reads show, or 0 for a new storage. */
    long lastCommit();

    /** Returns the node, or null if there is none. */
    @Nullable
    StoredNode read(Fqn path);

    /**
     * Reads many nodes at once, for a shared storage on which each {@link #read} costs a round trip. The result maps a
     * path to its node, or to nothing if there is none. It may leave out any path, such as those of large nodes, and the
     * default leaves out all.
     */
    default Map<Fqn, Optional<StoredNode>> readMany(List<Fqn> paths) {
        return Map.of();
    }

    /**
     * Returns the first nodes of a range in {@link #ORDER}: at most {@code limit}, and fewer if they are large.
     *
     * @param from the first path to include
     * @param to the first path to leave out, which comes after {@code from}
     */
    Page scan(Fqn from, Fqn to, int limit);

    /**
     * Scans many ranges at once, for a shared storage on which each {@link #scan} costs a round trip. The result maps the start of a
     * range to its first page. It may leave out any range, such as those with many nodes, and the default leaves out all.
     *
     * @param ranges maps the first path to include to the first path to leave out
     */
    default Map<Fqn, Page> scanMany(Map<Fqn, Fqn> ranges, int limit) {
        return Map.of();
    }

    /**
     * Returns the last nodes of a range, last first: at most {@code limit}, and fewer if they are large. The page's
     * {@code next} is the {@code to} of the following call. The default scans the whole range forwards for each page.
     *
     * @param from the first path to include
     * @param to the first path to leave out, which comes after {@code from}
     */
    default Page scanBackward(Fqn from, Fqn to, int limit) {
        return BackwardScans.byScanningForward(this, from, to, limit);
    }

    /**
     * Seals the batch and stores its commits. On return they are as durable as configured, and reads show them.
     * After a throw reads show none of them, and the next batch uses their numbers again.
     */
    void commit(Batch batch);

    /** Applies to later commits. Until it is called, the durability is {@link Durability#SYNC}. */
    void setDurability(Durability durability);

    /**
     * Makes all commits so far survive a power cut, whatever the durability. A storage that honours {@link Durability#WRITE}
     * should implement it; the default does nothing. Any thread may call it, also during a commit.
     */
    default void sync() {}

    /** Applies to what is written from now on. A storage that does not compress ignores it. */
    default void setCompression(Compression compression) {}

    /**
     * Gives back the space of overwritten and removed nodes now, beside reads and commits, and returns when that is done.
     * A storage that has nothing to give back does nothing.
     *
     * @param progress is told of the bytes that have been processed
     */
    default void compact(Progress progress) {}

    /**
     * Says whether the storage would now read ahead of a long forward scan by itself, so that the store need not fetch
     * its pages on another thread.
     */
    default boolean readsAhead() {
        return false;
    }

    /** Says whether other stores commit to it too. It never changes. */
    default boolean isShared() {
        return false;
    }

    /**
     * Asks a shared storage to hold back the commits of other stores for up to this long, so that a transaction that keeps
     * losing to them can finish. Zero ends it.
     */
    default void favourThisStore(Duration patience) {}

    /** Reports damage that reading every node would not show. */
    default void check(Consumer<String> problems) {}

    /** Gives a shared storage the means to ask for a {@link #commit} when it has news. Running it does not block. */
    default void onNews(Runnable askForCommit) {}

    /**
     * Gives a shared storage the means to stop its store for good, with a reason for its users, when it finds that what
     * the store has cached is no longer true. Any thread may call it, and it does not block.
     */
    default void onFatalError(Consumer<String> stopStore) {}

    /** Sizes and counts for operators, by name. */
    default Map<String, Long> statistics() {
        return Map.of();
    }

    /** Makes everything durable and releases all resources. No commit is under way, but reads may be. */
    @Override
    void close();

    /** The transactions that are waiting to commit. Use it only during {@link #commit}, on the calling thread. */
    interface Batch {
        /** Says whether there are none, so that a shared storage need not lock the others out. */
        boolean isEmpty();

        /**
         * Tells the store of the next commit that another store made. It may read the storage meanwhile. A creation may be
         * given as an update.
         */
        void follow(Commit commit);

        /**
         * Tells the store that commits up to this number were made and can no longer be followed. The store ends its
         * transactions, runs {@code show}, which makes reads show that commit, and empties its cache.
         */
        void skipTo(long commit, Runnable show);

        /**
         * Validates the transactions against all commits so far, and returns those that passed, numbered on from the
         * last. Call it once, unless the batch is {@linkplain #unseal unsealed}. A shared storage must store the result
         * only if no other store has committed since the last commit that this one followed, or none that
         * wrote any of its {@linkplain #listDependencies dependencies}.
         */
        List<Commit> seal();

        /**
         * Seals the batch for a storage that can store only about that many bytes of paths and attributes at once.
         * Transactions that do not fit wait for the next batch, and one that is too large by itself fails.
         */
        default List<Commit> seal(long maxBytes) {
            return seal();
        }

        /**
         * Takes back the commits that {@link #seal} returned, none of which may have been stored, because another store
         * has committed first. The batch can then follow that store, and be sealed again. A store's batches support it.
         *
         * @throws UnsupportedOperationException by default
         */
        default void unseal() {
            throw new UnsupportedOperationException("this batch can be sealed only once");
        }

        /**
         * Lists what the validation of the sealed batch depends on: single paths, and ranges in {@link #ORDER} from a first
         * path up to one that is left out. It includes every path that the batch writes. The batch stays valid after
         * commits of other stores that write none of it, and may then be {@linkplain #moveBehind moved behind} them.
         *
         * @return false, with nothing listed, if there are more than {@code max} paths and ranges, and by default
         */
        default boolean listDependencies(int max, Consumer<Fqn> paths, BiConsumer<Fqn, Fqn> ranges) {
            return false;
        }

        /**
         * Tells the store that the sealed commits were stored after commits of other stores, none of which wrote any of their
         * {@linkplain #listDependencies dependencies}. Returns the sealed commits with their new numbers.
         *
         * @param followOthers passes those other commits to {@link #follow}
         * @throws UnsupportedOperationException by default
         */
        default List<Commit> moveBehind(Runnable followOthers) {
            throw new UnsupportedOperationException("this batch lists no dependencies");
        }
    }
}
