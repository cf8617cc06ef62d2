package dev.coppice.disk.internal.table;

import org.jspecify.annotations.Nullable;

/**
 * How cursors read.
 *
 * @param backward whether they go from the last key to the first
 * @param readAhead is for cursors that will go far, and forwards; others have none
 * @param onDamage is told of each damaged part. If it returns, the cursor goes on after that part.
 * @param expectedBytes about how much of the file each will read, or 0 if that is not known
 */
public record Reading(boolean backward, @Nullable ReadAhead readAhead, DamageHandler onDamage, int expectedBytes) {
    public Reading(boolean backward, @Nullable ReadAhead readAhead, DamageHandler onDamage) {
        this(backward, readAhead, onDamage, 0);
    }

    /** Hears of damage, and throws it or notes it. */
    public interface DamageHandler {
        DamageHandler FAIL = damage -> {
            throw damage;
        };

        void accept(TableDamage damage) throws TableDamage;
    }

    /** The same for a cursor that will do that share of the reading. */
    public Reading forShare(double share) {
        return new Reading(backward, readAhead, onDamage, (int) (expectedBytes * share));
    }

    public static Reading forward(@Nullable ReadAhead readAhead) {
        return new Reading(false, readAhead, DamageHandler.FAIL);
    }
}
