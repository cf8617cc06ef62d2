/**
 * The part of transactions that other threads touch: which are open, the snapshots and memory that they hold, and how they
 * end. It uses {@code versions} and the lock manager. Start at {@link dev.coppice.store.internal.lifecycle.Lifecycle}.
 */
@NullMarked
package dev.coppice.store.internal.lifecycle;

import org.jspecify.annotations.NullMarked;
