package dev.coppice.disk.internal.table;

import dev.coppice.disk.internal.io.DamageException;

/** A part of a table is damaged, so what it said of some keys is unknown. */
public final class TableDamage extends DamageException {
    private static final long serialVersionUID = 1L;

    private final transient KeyRange lost;

    TableDamage(DamageException damage, KeyRange lost) {
        super(damage.getMessage() + ", so it cannot tell of " + lost.describe());
        this.lost = lost;
    }

    public KeyRange lost() {
        return lost;
    }
}
