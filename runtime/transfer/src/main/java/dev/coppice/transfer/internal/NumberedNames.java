package dev.coppice.transfer.internal;

import dev.coppice.store.Node;
import dev.coppice.transfer.internal.shape.Positions;
import java.util.Comparator;
import java.util.Iterator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;

/**
 * The names of an array's children in numeric order. Names of one width are in that order already, so this merges one
 * scan for each width. There is more than one after a user adds {@code 10} to an array of nine.
 */
final class NumberedNames implements Iterator<String> {
    private record Scan(String next, Iterator<Node> rest) {}

    private final Queue<Scan> scans = new PriorityQueue<>(Comparator.comparingLong(scan -> Positions.of(scan.next)));

    NumberedNames(Node array, Set<Integer> widths) {
        widths.forEach(width -> enqueue(array.children().iterator(), width));
    }

    @Override
    public boolean hasNext() {
        return !scans.isEmpty();
    }

    @Override
    public String next() {
        Scan scan = scans.remove();
        enqueue(scan.rest, scan.next.length());
        return scan.next;
    }

    private void enqueue(Iterator<Node> children, int width) {
        while (children.hasNext()) {
            String name = children.next().name();
            if (name.length() == width) {
                scans.add(new Scan(name, children));
                return;
            }
        }
    }
}
