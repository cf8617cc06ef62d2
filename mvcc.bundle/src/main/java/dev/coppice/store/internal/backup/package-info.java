/** Writes backup files. It needs no open store, so the disk storage carries a copy of it for salvaging. */
@NullMarked
package dev.coppice.store.internal.backup;

import org.jspecify.annotations.NullMarked;
