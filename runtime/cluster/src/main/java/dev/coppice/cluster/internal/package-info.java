/**
 * Wires the storage and the locks on PostgreSQL into a runtime. Start at {@link dev.coppice.cluster.internal.Cluster}.
 * The packages {@code storage} and {@code locks} use {@code database}, and not each other.
 */
@NullMarked
package dev.coppice.cluster.internal;

import org.jspecify.annotations.NullMarked;
