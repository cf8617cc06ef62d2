package dev.coppice.lock.internal;

import dev.coppice.lock.LockOwner;
import dev.coppice.lock.LockStrategy;
import dev.coppice.lock.LockTable;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/** Hashes keys onto a fixed number of stripes: memory is constant, and unrelated keys sometimes share a lock. */
@Component
public final class StripedLocks implements LockStrategy {
    public static final String NAME = "striped";

    /** 64 KB of references. With 32 locks held, one request in 500 meets a stranger's stripe. */
    private static final int DEFAULT_STRIPES = 16_384;

    private final int stripes;

    public StripedLocks() {
        this(DEFAULT_STRIPES);
    }

    public StripedLocks(int stripes) {
        this.stripes = stripes;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public LockTable open() {
        return new Table(stripes);
    }

    /** Maps a key to a number below the bound. Multiplying by the golden ratio spreads consecutive hash codes over the high bits. */
    static int spread(Object key, int bound) {
        return (int) ((Integer.toUnsignedLong(key.hashCode() * 0x9E3779B9) * bound) >>> Integer.SIZE);
    }

    private record Stripe(int index) {
        @Override
        public String toString() {
            return "stripe " + index;
        }
    }

    private static final class Table implements LockTable {
        /** The volatile write of a release comes before the compare-and-set of the next claim, which orders the holders' work. */
        private final AtomicReferenceArray<@Nullable LockOwner> holders;

        Table(int stripes) {
            holders = new AtomicReferenceArray<>(stripes);
        }

        @Override
        public Object slotOf(Object key) {
            return new Stripe(spread(key, holders.length()));
        }

        @Override
        public @Nullable LockOwner claim(Object slot, LockOwner owner) {
            return holders.compareAndExchange(((Stripe) slot).index(), null, owner);
        }

        @Override
        public @Nullable LockOwner holderOf(Object slot) {
            return holders.get(((Stripe) slot).index());
        }

        @Override
        public void release(Object slot) {
            holders.set(((Stripe) slot).index(), null);
        }
    }
}
