/**
 * The commit pipeline: queue, validate, install, store, publish, prune. It sees a transaction only as a
 * {@link dev.coppice.store.internal.commit.Footprint}, and uses {@code versions}, {@code lifecycle} and {@code hooks}. What
 * only a shared storage needs is in {@link dev.coppice.store.internal.commit.Follower}. Start at
 * {@link dev.coppice.store.internal.commit.CommitPipeline}.
 */
@NullMarked
package dev.coppice.store.internal.commit;

import org.jspecify.annotations.NullMarked;
