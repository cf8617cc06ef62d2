/**
 * Reads the folders of format 1, which kept its nodes in SQLite behind a redo log. Nothing here writes to them. Start at
 * {@link dev.coppice.disk.internal.format1.FormatOneReader}.
 */
@NullMarked
package dev.coppice.disk.internal.format1;

import org.jspecify.annotations.NullMarked;
