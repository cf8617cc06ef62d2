/** The storage that keeps everything on the heap. */
@NullMarked
package dev.coppice.storage.internal;

import org.jspecify.annotations.NullMarked;
