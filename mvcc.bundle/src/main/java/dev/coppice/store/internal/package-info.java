/** The store's engine. Follow a write through MvccTransaction, TreeWriter, CommitQueue and Committer. */
@NullMarked
package dev.coppice.store.internal;

import org.jspecify.annotations.NullMarked;
