/** Paths as bytes. The storages hold private copies of this package. */
@NullMarked
package dev.coppice.store.internal.keys;

import org.jspecify.annotations.NullMarked;
