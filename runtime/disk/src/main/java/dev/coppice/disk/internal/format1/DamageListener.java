package dev.coppice.disk.internal.format1;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Hears of what cannot be read. If it returns, the reader goes on with what is sound; it throws to stop the reader. */
interface DamageListener {
    /** Damage that is not confined to a known range of keys. The description names the file. */
    void damaged(String description) throws IOException;

    /** The rows strictly between two keys are lost. Null stands for the start or the end of the table. */
    default void lostRows(String description, byte @Nullable [] after, byte @Nullable [] before) throws IOException {
        damaged(description);
    }
}
