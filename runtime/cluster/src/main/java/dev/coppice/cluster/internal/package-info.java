/** The storage, the lock strategy and the metadata locks on PostgreSQL. Start at {@link dev.coppice.cluster.internal.PostgresStorage}. */
@NullMarked
package dev.coppice.cluster.internal;

import org.jspecify.annotations.NullMarked;
