/**
 * A store in a schema: a log of batches that orders the commits, and a table of nodes that checkpoints fill from it.
 * Start at {@link dev.coppice.cluster.internal.storage.PostgresStorage}. It uses {@code database}.
 */
@NullMarked
package dev.coppice.cluster.internal.storage;

import org.jspecify.annotations.NullMarked;
