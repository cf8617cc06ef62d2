/**
 * Reads and upgrades the folders of format 1, which kept its nodes in SQLite behind a redo log. It never writes to their files.
 * Start at {@link dev.coppice.disk.internal.format1.Migration}.
 */
@NullMarked
package dev.coppice.disk.internal.format1;

import org.jspecify.annotations.NullMarked;
