/** The readers and writers of each format. Start at {@link dev.coppice.transfer.internal.Import}. */
@NullMarked
package dev.coppice.transfer.internal;

import org.jspecify.annotations.NullMarked;
