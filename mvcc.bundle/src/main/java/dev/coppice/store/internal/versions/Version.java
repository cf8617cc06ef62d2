package dev.coppice.store.internal.versions;

import dev.coppice.store.Fqn;
import dev.coppice.store.internal.codec.NodeHeader;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One state of a node, which may be that it is missing (a tombstone). Versions form a chain from the newest, the
 * <em>head</em>, to the oldest that a snapshot still needs. The state itself is immutable.
 */
public final class Version {
    /** The encoded attributes of a node that has none. */
    public static final byte[] NO_ATTRIBUTES = {};

    /** Stands for a node that does not exist, where it does not matter since when. It is in no chain. */
    public static final Version MISSING = new Version(0, null);

    /** Headers and references of a version and its array. */
    private static final int OVERHEAD = 48;

    /** In a heap of up to 2 GB, G1 gives an array of half a megabyte or more whole megabytes to itself. */
    private static final int REGION_BYTES = 1 << 20;

    private static final int HUMONGOUS_BYTES =
            Runtime.getRuntime().maxMemory() <= 2L << 30 ? REGION_BYTES / 2 : Integer.MAX_VALUE;

    private static final VarHandle OLDER;
    private static final VarHandle IS_HEAD;

    static {
        try {
            OLDER = MethodHandles.lookup().findVarHandle(Version.class, "older", Version.class);
            IS_HEAD = MethodHandles.lookup().findVarHandle(Version.class, "isHead", boolean.class);
        } catch (ReflectiveOperationException impossible) {
            throw new ExceptionInInitializerError(impossible);
        }
    }

    private final long commit;
    private final byte @Nullable [] attributes;

    /**
     * Set before the compare-and-set that makes this version the head, which publishes it. Cleared with release ordering,
     * so that a reader who finds the chain cut also sees why: a later published commit, or the end of its transaction.
     */
    private volatile @Nullable Version older;

    /**
     * Set before this version becomes the head, and cleared before a later one does, which is before that commit is
     * published and before its locks are released. So whoever reads the published number or takes the node's lock, and
     * then finds this set, holds the newest version and needs no lookup. It is also cleared on eviction.
     */
    private volatile boolean isHead;

    /** The reference bit of the cache's clock algorithm. It needs no ordering: a race only changes what is evicted first. */
    private boolean referenced;

    /** Takes null as the attributes of a tombstone. */
    public Version(long commit, byte @Nullable [] attributes) {
        this.commit = commit;
        this.attributes = attributes;
    }

    /** The state of a path that the storage does not have. The root exists even then. */
    static Version unstored(Fqn path) {
        return new Version(0, path.isRoot() ? NO_ATTRIBUTES : null);
    }

    /** The number of the commit that wrote it, or 0 if none did. */
    public long commit() {
        return commit;
    }

    /** The encoded attributes, or null in a tombstone. */
    public byte @Nullable [] attributes() {
        return attributes;
    }

    public boolean exists() {
        return attributes != null;
    }

    /** Says whether the node exists and has no attributes, as an ancestor that a put created. */
    public boolean isEmpty() {
        return attributes != null && attributes.length == 0;
    }

    /** When the node expires, in milliseconds since 1970, or {@link NodeHeader#NEVER}. */
    public long deadline() {
        return NodeHeader.deadlineOf(attributes);
    }

    /** The bytes of heap that it takes. */
    public int weight() {
        int bytes = OVERHEAD + (attributes == null ? 0 : attributes.length);
        return bytes < HUMONGOUS_BYTES ? bytes : (bytes + REGION_BYTES - 1) & -REGION_BYTES;
    }

    /** True only if no later version exists, published or not. False tells nothing. */
    public boolean isHead() {
        return isHead;
    }

    void setHead(boolean head) {
        IS_HEAD.setRelease(this, head);
    }

    /** The version that this one replaced, for as long as a snapshot may need it. */
    @Nullable
    Version older() {
        return older;
    }

    void setOlder(@Nullable Version replaced) {
        OLDER.setRelease(this, replaced);
    }

    void markReferenced() {
        // Looks first, so that readers of a hot node do not take its cache line from each other.
        if (!referenced) {
            referenced = true;
        }
    }

    boolean isReferenced() {
        return referenced;
    }

    /** Clears the reference bit, and says whether it was set. */
    boolean clearReferenced() {
        boolean was = referenced;
        referenced = false;
        return was;
    }

    /** Returns the newest version up to that commit, or null if it has been pruned. */
    @Nullable
    Version asOf(long visibleCommit) {
        Version version = this;
        while (version != null && version.commit > visibleCommit) {
            version = version.older;
        }
        return version;
    }
}
