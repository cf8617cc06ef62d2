/**
 * The committed state: version chains, the caches in front of the storage, and the history that snapshots need. It knows
 * nothing of transactions, and uses only the storage SPI, the cycle manager, {@code codec} and {@code keys}. Start at
 * {@link dev.coppice.store.internal.versions.CommittedTree}.
 */
@NullMarked
package dev.coppice.store.internal.versions;

import org.jspecify.annotations.NullMarked;
