package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.Cursor;
import dev.coppice.disk.internal.table.Entry;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Merges cursors, and gives only the highest version of each key.
 *
 * <p>The sources stand in line by their next entry. They are few, and the largest usually stays in front, so moving
 * the first one back through an array is cheaper than keeping a heap.
 */
public final class MergingCursor implements Cursor {
    private static final class Source {
        final Cursor cursor;
        Entry entry;

        /** Whether the source before it in the line has the same key, which hides this one's entry. */
        boolean hidden;

        Source(Cursor cursor, Entry entry) {
            this.cursor = cursor;
            this.entry = entry;
        }
    }

    private final List<Cursor> cursors;
    private final boolean backward;
    private final Source[] line;

    /** Where the line starts. The places before it were left by sources that have ended. */
    private int front;

    private boolean started;

    private MergingCursor(List<Cursor> cursors, boolean backward) {
        this.cursors = cursors;
        this.backward = backward;
        this.line = new Source[cursors.size()];
        this.front = line.length;
    }

    /** Merges cursors that all go in one direction. */
    public static Cursor of(List<Cursor> cursors, boolean backward) {
        return cursors.size() == 1 ? cursors.get(0) : new MergingCursor(cursors, backward);
    }

    @Override
    public @Nullable Entry next() throws IOException {
        if (!started) {
            start();
        } else if (front < line.length) {
            while (advanceFront()) {
                // The new front has an older version of the key that was just given.
            }
        }
        return front < line.length ? line[front].entry : null;
    }

    @Override
    public void close() {
        cursors.forEach(Cursor::close);
    }

    private void start() throws IOException {
        started = true;
        for (Cursor cursor : cursors) {
            Entry first = cursor.next();
            if (first != null) {
                line[--front] = new Source(cursor, first);
                placeFront();
            }
        }
    }

    /** Moves the first source on, and says whether the one after it had the same key. */
    private boolean advanceFront() throws IOException {
        Source source = line[front];
        boolean sameKeyFollows = front + 1 < line.length && line[front + 1].hidden;
        if (sameKeyFollows) {
            line[front + 1].hidden = false;
        }
        Entry entry = source.cursor.next();
        if (entry == null) {
            front++;
        } else {
            source.entry = entry;
            placeFront();
        }
        return sameKeyFollows;
    }

    private void placeFront() {
        Source source = line[front];
        source.hidden = false;
        int place = front;
        for (; place + 1 < line.length; place++) {
            Source rival = line[place + 1];
            int order = backward ? rival.entry.compareKeyTo(source.entry) : source.entry.compareKeyTo(rival.entry);
            if (order < 0) {
                break;
            }
            if (order == 0 && source.entry.version() > rival.entry.version()) {
                rival.hidden = true;
                break;
            }
            source.hidden = order == 0;
            line[place] = rival;
        }
        line[place] = source;
    }
}
