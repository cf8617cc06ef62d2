package dev.coppice.disk.internal;

import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.storage.Storage;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.keys.PathKeys;

/**
 * The paths from {@code from} up to but without {@code to}, as a scan crosses them in one direction.
 *
 * <p>A place between two paths is named by the later one, in either direction.
 */
record Span(Fqn from, Fqn to, boolean backward) {
    /** Where the scan starts. */
    Fqn start() {
        return backward ? to : from;
    }

    /** Where the scan ends. */
    Fqn end() {
        return backward ? from : to;
    }

    /** The place just before the scan meets a path. */
    Fqn placeBefore(Fqn path) {
        if (!backward) {
            return path;
        }
        // No path lies between a name and itself followed by U+0000.
        return path.isRoot() ? path.child("") : path.parent().child(path.name() + '\0');
    }

    /** The part that the scan crosses before it reaches a place. */
    Span until(Fqn place) {
        return backward ? new Span(later(from, place), to, true) : new Span(from, earlier(to, place), false);
    }

    /** The part that the scan crosses after a place. */
    Span after(Fqn place) {
        return backward ? new Span(from, earlier(to, place), true) : new Span(later(from, place), to, false);
    }

    boolean isEmpty() {
        return Storage.ORDER.compare(from, to) >= 0;
    }

    boolean contains(Fqn path) {
        return Storage.ORDER.compare(from, path) <= 0 && Storage.ORDER.compare(path, to) < 0;
    }

    boolean covers(Span other) {
        return Storage.ORDER.compare(from, other.from) <= 0 && Storage.ORDER.compare(other.to, to) <= 0;
    }

    /** Says whether another scan starts within this span, or at its edge. */
    boolean touchesStartOf(Span scan) {
        return Storage.ORDER.compare(from, scan.start()) <= 0 && Storage.ORDER.compare(scan.start(), to) <= 0;
    }

    KeyRange keys() {
        return new KeyRange(PathKeys.encode(from), PathKeys.encode(to));
    }

    private static Fqn earlier(Fqn a, Fqn b) {
        return Storage.ORDER.compare(a, b) <= 0 ? a : b;
    }

    private static Fqn later(Fqn a, Fqn b) {
        return Storage.ORDER.compare(a, b) >= 0 ? a : b;
    }
}
