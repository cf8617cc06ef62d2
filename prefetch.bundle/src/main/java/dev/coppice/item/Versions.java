package dev.coppice.item;

/**
 * Version numbers that are kept as items, to notice that a subject changed while a person was looking at it. Call
 * {@link #advance} inside serialized work or a serializable transaction, together with the change.
 */
public final class Versions {
    private static final String VERSION = "$version";

    private Versions() {}

    /** Returns the version of a subject, which is 0 until it is first advanced. */
    public static long current(ItemSpace space, Item subject) {
        return space.first(subject.append(VERSION))
                .map(Item::components)
                .map(parts -> (Long) parts.get(parts.size() - 1))
                .orElse(0L);
    }

    /** Counts one more change if the version is still the one that was seen, and says whether it was. */
    public static boolean advance(ItemSpace space, Item subject, long seen) {
        if (current(space, subject) != seen) {
            return false;
        }
        space.delete(subject.append(VERSION, seen));
        space.insert(subject.append(VERSION, seen + 1));
        return true;
    }
}
