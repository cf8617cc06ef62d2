package dev.coppice.storage;

import dev.coppice.store.Fqn;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The first part of a range.
 *
 * @param nodes every node from the start of the range up to {@code next}, in order; there may be none
 * @param next where the rest of the range starts, beyond where this page did, or null if there is no rest
 */
public record Page(List<StoredNode> nodes, @Nullable Fqn next) {}
