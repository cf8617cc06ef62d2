/**
 * Keeps the runs few, and gives back the space of dead entries. {@link dev.coppice.disk.internal.merge.Merger} chooses
 * the work, and {@link dev.coppice.disk.internal.merge.Merge} does it, one table at a time.
 */
@NullMarked
package dev.coppice.disk.internal.merge;

import org.jspecify.annotations.NullMarked;
