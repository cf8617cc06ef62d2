/**
 * Transactions as their own threads run them: reading at an isolation level, locking and writing, savepoints, calling
 * interceptors, and retrying. It uses every package below it, and hands its work to {@code commit} as a plain description.
 * Start at {@link dev.coppice.store.internal.transaction.MvccTransaction}.
 */
@NullMarked
package dev.coppice.store.internal.transaction;

import org.jspecify.annotations.NullMarked;
