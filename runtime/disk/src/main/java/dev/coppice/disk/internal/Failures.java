package dev.coppice.disk.internal;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.store.StorageException;
import dev.coppice.support.IoErrors;
import java.io.IOException;

/** Words the failures of the disk for users, each with what to do about it. */
final class Failures {
    private Failures() {}

    /** @param action what failed, such as {@code "cannot write to"} */
    static StorageException of(String action, String folder, IOException cause) {
        if (cause instanceof DamageException damage) {
            return new StorageException(
                    damage.toSentence()
                            + "; keep a copy of the folder, and restore a backup or save what is sound with store:salvage",
                    cause);
        }
        return new StorageException(action + " " + folder + ": " + IoErrors.describe(cause), cause);
    }
}
