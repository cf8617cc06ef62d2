/**
 * A table: one immutable file of entries in key order. Start at {@link dev.coppice.disk.internal.table.Table} for
 * reading, and at {@link dev.coppice.disk.internal.table.TableWriter} for the layout.
 */
@NullMarked
package dev.coppice.disk.internal.table;

import org.jspecify.annotations.NullMarked;
