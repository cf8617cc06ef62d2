package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.RunFilter;
import dev.coppice.disk.internal.table.SearchKey;
import dev.coppice.disk.internal.table.Separators;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Slices that do not overlap, in key order: together they have at most one entry for each key. Immutable. */
public final class Run {
    private final long id;
    private final List<Slice> slices;
    private final Separators starts;
    private final long bytes;
    private final RunFilter filter;

    /** Takes at least one slice. */
    public Run(long id, List<Slice> slices) {
        this(id, slices, RunFilter.NONE);
    }

    /** Takes a filter that has every key of the slices, and perhaps more. */
    Run(long id, List<Slice> slices, RunFilter filter) {
        this.filter = filter;
        this.id = id;
        this.slices = List.copyOf(slices);
        this.starts = Separators.of(
                slices.stream().skip(1).map(slice -> slice.range().from()).toList());
        this.bytes = slices.stream().mapToLong(Slice::bytes).sum();
    }

    /** Stays the same while merges change the run's slices. It is not stored. */
    public long id() {
        return id;
    }

    public List<Slice> slices() {
        return slices;
    }

    public long bytes() {
        return bytes;
    }

    public boolean isDamaged() {
        return slices.stream().anyMatch(slice -> slice.table().isDamaged());
    }

    /** The slices that overlap a range, in order. */
    public List<Slice> slicesIn(KeyRange range) {
        int first = starts.partOf(range.from());
        int last = starts.partOf(range.to());
        // Only the first and the last can lie outside the range.
        if (first <= last && !slices.get(first).range().overlaps(range)) {
            first++;
        }
        if (first <= last && !slices.get(last).range().overlaps(range)) {
            last--;
        }
        return first > last ? List.of() : slices.subList(first, last + 1);
    }

    /** Extends a range at each end over the nearest slice that reaches beyond it, if that has fewer bytes than a limit. */
    public KeyRange withSmallNeighbours(KeyRange range, int smallBytes) {
        List<Slice> before = slicesIn(KeyRange.ALL.below(range.from()));
        List<Slice> after = slicesIn(KeyRange.ALL.startingAt(range.to()));
        Slice previous = before.isEmpty() ? null : before.get(before.size() - 1);
        Slice next = after.isEmpty() ? null : after.get(0);
        return new KeyRange(
                previous != null && previous.bytes() < smallBytes
                        ? previous.range().from()
                        : range.from(),
                next != null && next.bytes() < smallBytes ? next.range().to() : range.to());
    }

    /** Returns the slice whose range has the key, or null if none does. */
    public @Nullable Slice sliceOf(SearchKey key) {
        Slice slice = slices.get(starts.partOf(key.bytes()));
        return slice.range().contains(key.bytes()) ? slice : null;
    }

    RunFilter filter() {
        return filter;
    }

    /** Returns a filter that rules the key out only if this run lacks it. It reads no file. */
    long[] cachedFilterFor(SearchKey key) {
        long[] whole = filter.get();
        if (whole != null) {
            return whole;
        }
        // If this slice's range does not have the key, then no slice has.
        return slices.get(starts.partOf(key.bytes())).table().cachedFilterFor(key);
    }

    /** Returns the slices with a range cut out of them, and other slices put in its place. */
    List<Slice> slicesReplacing(KeyRange range, List<Slice> replacement) throws IOException {
        List<Slice> result = narrowedTo(KeyRange.ALL.below(range.from()));
        result.addAll(replacement);
        result.addAll(narrowedTo(KeyRange.ALL.startingAt(range.to())));
        return result;
    }

    private List<Slice> narrowedTo(KeyRange part) throws IOException {
        List<Slice> kept = new ArrayList<>();
        for (Slice slice : slices) {
            Slice narrowed = slice.narrowedTo(part);
            if (narrowed != null) {
                kept.add(narrowed);
            }
        }
        return kept;
    }
}
