/** The nodes that are in the log and not yet in a table, kept in memory so that reads need not search the log. */
@NullMarked
package dev.coppice.disk.internal.memtable;

import org.jspecify.annotations.NullMarked;
