package dev.coppice.query.internal.plan;

import dev.coppice.prefetch.Batch;
import dev.coppice.prefetch.BatchSource;
import dev.coppice.query.Row;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of a query, in batches of bounded size. It uses a transaction, and so fetches only on its reader's thread. */
final class Selection implements BatchSource<Selection.Place, Row> {
    private static final int FIRST_BATCH_ROWS = 16;
    private static final int LARGEST_BATCH_ROWS = 512;

    /** A batch ends with the row that reaches this weight. */
    private static final int BATCH_BYTES = 256 << 10;

    /** How many rows come before a batch, and the position of the last of them. */
    record Place(long rows, @Nullable String position) {}

    static final Place START = new Place(0, null);

    private final Execution execution;
    private final Runnable release;

    /** Null if the rows are sorted as a whole before the first is given. */
    private final @Nullable AccessPath streamed;

    private @Nullable List<Ranked> sorted;

    /** Kept from batch to batch, since the store reads ahead only for a scan that has gone on for some pages. */
    private @Nullable Cursor cursor;

    private @Nullable Place cursorPlace;

    Selection(Execution execution, Runnable release) {
        this.execution = execution;
        this.release = release;
        this.streamed = execution.streamedRows();
    }

    @Override
    public Batch<Place, Row> fetch(Place place) {
        Batch<Place, Row> batch = streamed == null ? fetchSorted(place) : fetchStreamed(streamed, place);
        if (batch.next() == null) {
            execution.notes().report(execution.plan(), execution.runs());
        }
        return batch;
    }

    @Override
    public long weigh(Batch<Place, Row> batch) {
        return batch.items().stream().mapToLong(Rows::weigh).sum();
    }

    @Override
    public boolean mayFetchAhead() {
        return false;
    }

    @Override
    public void resultsClosed() {
        release.run();
    }

    private Batch<Place, Row> fetchStreamed(AccessPath path, Place place) {
        Cursor hits = cursor != null && place.equals(cursorPlace) ? cursor : path.openAfter(place.position);
        // After a failure, the cursor may be past rows that were never handed out.
        cursor = null;
        long left = execution.query().maxRows() - place.rows;
        long wanted = Math.min(left, Math.min(LARGEST_BATCH_ROWS, FIRST_BATCH_ROWS + place.rows));
        List<Row> rows = new ArrayList<>();
        String position = null;
        for (long bytes = 0; rows.size() < wanted && bytes < BATCH_BYTES; ) {
            Cursor.Hit hit = hits.next();
            if (hit == null) {
                return new Batch<>(rows, null);
            }
            Row row = Rows.of(hit.node());
            rows.add(row);
            bytes += Rows.weigh(row);
            position = hit.position();
        }
        cursor = hits;
        cursorPlace = new Place(place.rows + rows.size(), position);
        return new Batch<>(rows, rows.size() == left ? null : cursorPlace);
    }

    private Batch<Place, Row> fetchSorted(Place place) {
        if (sorted == null) {
            sorted = execution.sortedRows(execution.query().maxRows()).collect(null);
        }
        List<Row> rows = new ArrayList<>();
        int next = Math.toIntExact(place.rows);
        for (long bytes = 0; next < sorted.size() && bytes < BATCH_BYTES; next++) {
            Row row = Rows.of(sorted.get(next).node());
            rows.add(row);
            bytes += Rows.weigh(row);
        }
        return new Batch<>(rows, next == sorted.size() ? null : new Place(next, null));
    }
}
