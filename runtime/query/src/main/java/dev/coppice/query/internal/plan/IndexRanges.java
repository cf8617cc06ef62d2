package dev.coppice.query.internal.plan;

import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.IndexKeys.Range;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Node;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * All that a plan reads of one index.
 *
 * @param ranges in order, and without overlap
 */
record IndexRanges(Index index, List<Range> ranges) {
    private static final Comparator<Range> BY_START = (a, b) -> Values.compare(a.from(), b.from());

    static List<IndexRanges> of(List<Branch> branches) {
        Map<Index, List<Range>> byIndex = new LinkedHashMap<>();
        branches.forEach(branch -> byIndex.computeIfAbsent(branch.index(), any -> new ArrayList<>())
                .add(branch.range()));
        return byIndex.entrySet().stream()
                .map(each -> new IndexRanges(each.getKey(), joined(each.getValue())))
                .toList();
    }

    boolean holds(Node child) {
        String entry = index.entryName(child);
        if (entry == null) {
            return false;
        }
        int found = Collections.binarySearch(ranges, new Range(entry, entry), BY_START);
        int before = found >= 0 ? found : -found - 2;
        return before >= 0 && Values.compare(entry, ranges.get(before).to()) < 0;
    }

    private static List<Range> joined(List<Range> ranges) {
        List<Range> joined = new ArrayList<>();
        for (Range range : ranges.stream().sorted(BY_START).toList()) {
            Range last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
            if (last == null || Values.compare(last.to(), range.from()) < 0) {
                joined.add(range);
            } else if (Values.compare(last.to(), range.to()) < 0) {
                joined.set(joined.size() - 1, new Range(last.from(), range.to()));
            }
        }
        return joined;
    }
}
