/** Fetching batches before they are needed. Start at {@link dev.coppice.prefetch.PrefetchService}. Nothing takes or returns null unless it is marked {@code @Nullable}. */
@Export
@Version("1.1.0")
@NullMarked
package dev.coppice.prefetch;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
