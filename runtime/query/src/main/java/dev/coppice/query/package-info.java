/** Queries, and the definitions that are stored with the data. Start at {@link dev.coppice.query.Queries}. Nothing takes or returns null unless it is marked {@code @Nullable}. */
@Export
@Version("1.1.0")
@NullMarked
package dev.coppice.query;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
