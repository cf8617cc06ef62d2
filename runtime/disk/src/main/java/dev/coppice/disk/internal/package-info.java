/** The disk storage. Start at {@link dev.coppice.disk.internal.DiskStorage}; docs/durability.md gives the format. */
@NullMarked
package dev.coppice.disk.internal;

import org.jspecify.annotations.NullMarked;
