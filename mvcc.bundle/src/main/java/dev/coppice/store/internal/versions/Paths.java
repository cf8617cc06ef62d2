package dev.coppice.store.internal.versions;

import static dev.coppice.store.Tree.MAX_DEPTH;
import static dev.coppice.store.Tree.MAX_NAME_LENGTH;

import dev.coppice.store.Fqn;
import dev.coppice.store.Store;

/** The limits on stored paths, and what a path costs in memory. */
public final class Paths {
    /** A path object, its string and the string's array. */
    private static final int STEP_OVERHEAD = 72;

    /** U+10FFFF, the last code point. Names below the root that start with it are reserved, and sort after all others. */
    static final String RESERVED = Store.HIDDEN.name().substring(0, 2);

    private Paths() {}

    public static void checkStorable(Fqn path) {
        if (path.depth() > MAX_DEPTH) {
            throw new IllegalArgumentException(
                    "a path may be " + MAX_DEPTH + " names deep, and this one has " + path.depth());
        }
        for (Fqn step = path; !step.isRoot(); step = step.parent()) {
            if (step.depth() == 1 && step.name().startsWith(RESERVED) && !step.equals(Store.HIDDEN)) {
                throw new IllegalArgumentException("a name directly below the root may not start with U+10FFFF");
            }
            if (step.name().length() > MAX_NAME_LENGTH) {
                throw new IllegalArgumentException("a name may have " + MAX_NAME_LENGTH + " characters, and '"
                        + step.name().substring(0, 20) + "...' has "
                        + step.name().length());
            }
        }
    }

    /** The bytes of heap that a path takes. This errs high: it counts the ancestors, which paths may share. */
    public static long weight(Fqn path) {
        return (long) STEP_OVERHEAD * path.depth() + path.length();
    }
}
