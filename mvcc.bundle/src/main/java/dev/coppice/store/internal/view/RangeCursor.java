package dev.coppice.store.internal.view;

import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Slice;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Iterates over a range in pages, which start small for those who stop early and grow for those who do not. */
final class RangeCursor implements Iterator<Node> {
    private static final int FIRST_PAGE = 32;
    private static final int LARGEST_PAGE = 1024;

    private final View view;
    private final boolean backward;
    private Slice slice;

    /** How many rows of the slice have been returned. */
    private int position;

    private int pageSize = FIRST_PAGE;
    private View.@Nullable Pages longScan;

    RangeCursor(View view, Range range) {
        this.view = view;
        this.backward = range.backward();
        this.slice = new Slice(List.of(), 0, range.isEmpty() ? null : range);
    }

    /** The path of the next node, or null at the end. */
    @Nullable
    Fqn peek() {
        return hasNext() ? nextRow().path() : null;
    }

    @Override
    public boolean hasNext() {
        return position < slice.rows().size() || turnPage();
    }

    private boolean turnPage() {
        while (position == slice.rows().size()) {
            Range rest = slice.rest();
            if (rest == null) {
                return false;
            }
            if (pageSize == LARGEST_PAGE && longScan == null) {
                longScan = view.longScan(rest, LARGEST_PAGE);
            }
            slice = longScan == null ? view.scan(rest, pageSize) : longScan.next(rest);
            position = 0;
            // A full page doubles it. One that was cut short says less of how far the caller will go.
            pageSize = Math.min(LARGEST_PAGE, pageSize + Math.max(slice.rows().size(), pageSize / 4));
        }
        return true;
    }

    private Slice.Row nextRow() {
        return slice.rows().get(backward ? slice.rows().size() - 1 - position : position);
    }

    @Override
    public Node next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        Slice.Row row = nextRow();
        position++;
        return new NodeHandle(view, row.path(), row.committed(), slice.asOf());
    }
}
