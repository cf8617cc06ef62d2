package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.Reading;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Steps through the slices of a run, one after the other. */
final class RunCursor implements Cursor {
    private final List<Slice> slices;
    private final KeyRange range;
    private final Reading reading;
    private int opened;
    private @Nullable Cursor current;

    RunCursor(List<Slice> slices, KeyRange range, Reading reading) {
        this.slices = slices;
        this.range = range;
        this.reading = reading;
    }

    @Override
    public @Nullable Entry next() throws IOException {
        Entry entry = current == null ? null : current.next();
        while (entry == null && opened < slices.size()) {
            close();
            Slice slice = slices.get(reading.backward() ? slices.size() - 1 - opened : opened);
            opened++;
            current = slice.table().cursor(slice.range().intersect(range), reading);
            entry = current.next();
        }
        return entry;
    }

    @Override
    public void close() {
        if (current != null) {
            current.close();
        }
    }
}
