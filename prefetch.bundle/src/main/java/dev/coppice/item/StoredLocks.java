package dev.coppice.item;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;

/**
 * Locks that are kept as items, for work that waits for user input. They are advisory. Call each method inside
 * serialized work or a serializable transaction, with the space that it gives. Immutable.
 *
 * <p>A lock is stale once it has expired, or if it is from before the last restart. Whoever finds it so removes it.
 */
public final class StoredLocks {
    private static final String LOCK = "$lock";

    /** Who holds a lock, why, and for how long. */
    public record Holding(String holder, String note, Instant since, Instant expires) {}

    private final InstantSource clock;
    private final Instant restart;

    /** Uses the system clock, and takes the start of this JVM for the last restart. */
    public StoredLocks() {
        this(
                InstantSource.system(),
                Instant.ofEpochMilli(ManagementFactory.getRuntimeMXBean().getStartTime()));
    }

    /** Treats locks from before {@code restart} as stale. Where several processes share the space, pass {@link Instant#MIN}. */
    public StoredLocks(InstantSource clock, Instant restart) {
        this.clock = clock;
        this.restart = restart;
    }

    /** Returns the lock on a subject, unless there is none or it is stale. */
    public Optional<Holding> find(ItemSpace space, Item subject) {
        Optional<Holding> found = space.first(subject.append(LOCK)).map(StoredLocks::decode);
        if (found.isPresent()
                && (!clock.instant().isBefore(found.get().expires)
                        || found.get().since.isBefore(restart))) {
            space.delete(encode(subject, found.get()));
            return Optional.empty();
        }
        return found;
    }

    /**
     * Takes or renews the lock unless another holds it, and returns the holding that is then in force.
     *
     * @throws IllegalArgumentException if subject, holder and note together are too large for an {@link Item}
     */
    public Holding acquire(ItemSpace space, Item subject, String holder, String note, Duration life) {
        return find(space, subject)
                .filter(other -> !other.holder.equals(holder))
                .orElseGet(() -> steal(space, subject, holder, note, life));
    }

    /**
     * Takes the lock whoever holds it. The previous holder finds out from {@link #release}.
     *
     * @throws IllegalArgumentException if subject, holder and note together are too large for an {@link Item}
     */
    public Holding steal(ItemSpace space, Item subject, String holder, String note, Duration life) {
        Instant now = clock.instant();
        Holding holding = new Holding(holder, note, now, now.plus(life));
        Item item = encode(subject, holding);
        space.first(subject.append(LOCK)).ifPresent(space::delete);
        space.insert(item);
        return holding;
    }

    /** Gives the lock up, and says whether the holder still had it. */
    public boolean release(ItemSpace space, Item subject, String holder) {
        Optional<Holding> own = find(space, subject).filter(holding -> holding.holder.equals(holder));
        own.ifPresent(holding -> space.delete(encode(subject, holding)));
        return own.isPresent();
    }

    private static Item encode(Item subject, Holding holding) {
        return subject.append(LOCK, holding.holder, holding.note, holding.since, holding.expires);
    }

    private static Holding decode(Item item) {
        List<Object> all = item.components();
        List<Object> parts = all.subList(all.size() - 4, all.size());
        return new Holding(
                (String) parts.get(0), (String) parts.get(1), (Instant) parts.get(2), (Instant) parts.get(3));
    }
}
