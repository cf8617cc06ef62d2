package dev.coppice.disk.internal.table;

import static java.util.Objects.requireNonNull;

import dev.coppice.disk.internal.io.DamageException;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Steps through a range of one table, block by block and section by section. */
final class TableCursor implements Cursor {
    private final Table table;
    private final BlockFile file;
    private final KeyRange range;
    private final boolean backward;
    private final Reading.DamageHandler onDamage;
    private final @Nullable ReadAhead readAhead;
    private final Window window;
    private final Entry entry = new Entry();

    private @Nullable Directory directory;
    private Steps sections = Steps.NONE;
    private @Nullable BlockIndex index;
    private Steps blockNumbers = Steps.NONE;
    private @Nullable DataBlock block;

    /** Only the first and the last block can hold keys outside the range, so only theirs are compared with it. */
    private boolean atEdge;

    private boolean started;

    /** The group that was read ahead last, and the contents of its first blocks. */
    private @Nullable BlockGroup group;

    private List<byte[]> groupContents = List.of();

    /** Counts through some numbers, up or down. */
    private static final class Steps {
        /** Never changes, since it has no next. */
        static final Steps NONE = new Steps(0, -1, false);

        final int lowest;
        final int highest;
        final int step;
        int current;

        Steps(int lowest, int highest, boolean down) {
            this.lowest = lowest;
            this.highest = highest;
            this.step = down ? -1 : 1;
            this.current = (down ? highest : lowest) - step;
        }

        boolean advance() {
            if (current + step < lowest || current + step > highest) {
                return false;
            }
            current += step;
            return true;
        }

        boolean atEdge() {
            return current == lowest || current == highest;
        }
    }

    TableCursor(Table table, KeyRange range, Reading reading) {
        this.table = table;
        this.file = table.file();
        this.range = range;
        this.backward = reading.backward();
        this.onDamage = reading.onDamage();
        this.readAhead = reading.readAhead();
        this.window = new Window(file, backward, reading.expectedBytes());
    }

    @Override
    public @Nullable Entry next() throws IOException {
        do {
            while (nextInBlock()) {
                if (!atEdge || (entry.compareKeyTo(range.from()) >= 0 && entry.compareKeyTo(range.to()) < 0)) {
                    return entry;
                }
            }
        } while (nextBlock());
        return null;
    }

    @Override
    public void close() {
        window.close();
    }

    private boolean nextInBlock() throws IOException {
        try {
            if (block != null && (backward ? block.previous() : block.next())) {
                return true;
            }
        } catch (IllegalArgumentException malformed) {
            loseBlock(file.damage(requireNonNull(index).offset(blockNumbers.current), malformed));
        }
        block = null;
        return false;
    }

    /** Says whether there was another block. One that is damaged counts, and has no entries. */
    private boolean nextBlock() throws IOException {
        while (!blockNumbers.advance()) {
            if (!nextSection()) {
                return false;
            }
        }
        BlockIndex places = requireNonNull(index);
        int number = blockNumbers.current;
        atEdge = sections.atEdge() && blockNumbers.atEdge();
        try {
            block = new DataBlock(file, contentOf(places, number), entry);
        } catch (DamageException damage) {
            loseBlock(damage);
        }
        return true;
    }

    private Content contentOf(BlockIndex places, int number) throws IOException {
        if (readAhead != null) {
            int size = BlockGroup.sizeIn(places);
            BlockGroup wanted = new BlockGroup(table, sections.current, number / size);
            if (!wanted.equals(group)) {
                // A whole group is not worth reading for a range that ends within it.
                boolean followsOn = !groupContents.isEmpty();
                boolean worthIt = followsOn || wanted.nextBelow(range.to()) != null;
                groupContents = worthIt ? readAhead.take(wanted, range.to()) : List.of();
                group = wanted;
            }
            if (number % size < groupContents.size()) {
                return new Content(groupContents.get(number % size));
            }
        }
        return window.read(places.offset(number), places.length(number));
    }

    private boolean nextSection() throws IOException {
        if (!started) {
            start();
        }
        if (!sections.advance()) {
            return false;
        }
        try {
            BlockIndex places = requireNonNull(directory).index(sections.current);
            index = places;
            blockNumbers = new Steps(places.blockOf(range.from()), places.blockOf(range.to()), backward);
        } catch (DamageException damage) {
            lose(sectionRange(), damage);
        }
        return true;
    }

    private void start() throws IOException {
        started = true;
        try {
            Directory all = table.directory();
            directory = all;
            sections = new Steps(all.sectionOf(range.from()), all.sectionOf(range.to()), backward);
        } catch (DamageException damage) {
            lose(range, damage);
        }
    }

    private KeyRange sectionRange() {
        return requireNonNull(directory).rangeOf(sections.current);
    }

    private void loseBlock(DamageException damage) throws TableDamage {
        lose(requireNonNull(index).rangeOf(blockNumbers.current, sectionRange()), damage);
    }

    private void lose(KeyRange keys, DamageException damage) throws TableDamage {
        // A part that starts exactly where the range ends is read, though nothing in it is needed.
        if (keys.overlaps(range)) {
            onDamage.accept(file.lose(keys.intersect(range), damage));
        }
    }
}
