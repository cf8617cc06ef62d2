/** Ordered sets of tuples, and transactions on them that neither deadlock nor abort. Start at {@link dev.coppice.item.PrefetchSerializer}. Nothing takes or returns null. */
@Export
@Version("1.0.0")
@NullMarked
package dev.coppice.item;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
