/**
 * The redo log, which holds the commits that no table has yet. {@link dev.coppice.disk.internal.log.RedoLog} writes it,
 * and {@link dev.coppice.disk.internal.log.Recovery} reads it back.
 */
@NullMarked
package dev.coppice.disk.internal.log;

import org.jspecify.annotations.NullMarked;
