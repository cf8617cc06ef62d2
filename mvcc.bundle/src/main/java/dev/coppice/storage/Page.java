package dev.coppice.storage;

import dev.coppice.store.Fqn;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of a range that one scan has read: its start, or its end if the scan went backwards.
 *
 * @param nodes every node of that part, in the order of the scan; there may be none
 * @param next the boundary between this part and the rest, or null if there is no rest. It is the {@code from} of the next
 *     forward scan, or the {@code to} of the next backward scan, and always leaves a smaller range.
 */
public record Page(List<StoredNode> nodes, @Nullable Fqn next) {}
