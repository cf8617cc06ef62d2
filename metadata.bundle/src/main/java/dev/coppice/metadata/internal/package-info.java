/**
 * The registry. A cached lookup runs in {@link dev.coppice.metadata.internal.Holder} and takes no lock; start there.
 * Everything else goes through the one mutex of {@link dev.coppice.metadata.internal.Cache}. The package uses the
 * metadata API and {@code dev.coppice.support}, and nothing else of Coppice.
 */
@NullMarked
package dev.coppice.metadata.internal;

import org.jspecify.annotations.NullMarked;
