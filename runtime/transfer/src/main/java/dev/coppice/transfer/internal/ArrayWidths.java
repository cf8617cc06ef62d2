package dev.coppice.transfer.internal;

import java.util.BitSet;
import java.util.List;

/**
 * How many digits the positions of each array of a file need. The first reading learns it at the array's end, and the
 * second needs it at the start. A file may have many millions of arrays, so each takes four bits at most.
 */
final class ArrayWidths {
    private final List<BitSet> bits = List.of(new BitSet(), new BitSet(), new BitSet(), new BitSet());

    /** Returns the width of the array with that number, or 1 if none was set. */
    int of(int array) {
        int extraDigits = 0;
        for (int bit = 0; bit < bits.size(); bit++) {
            extraDigits |= bits.get(bit).get(array) ? 1 << bit : 0;
        }
        return extraDigits + 1;
    }

    void set(int array, int width) {
        for (int bit = 0; bit < bits.size(); bit++) {
            bits.get(bit).set(array, ((width - 1) & (1 << bit)) != 0);
        }
    }
}
