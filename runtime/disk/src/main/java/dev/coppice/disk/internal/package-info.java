/**
 * The disk storage: a log-structured merge tree. Start at {@link dev.coppice.disk.internal.DiskStorage};
 * docs/durability.md gives the format.
 *
 * <p>Each of the packages below this one uses only those before it: {@code io}, {@code folder}, {@code log}, {@code
 * table}, {@code run}, {@code merge}, {@code memtable}, {@code format1}.
 */
@NullMarked
package dev.coppice.disk.internal;

import org.jspecify.annotations.NullMarked;
