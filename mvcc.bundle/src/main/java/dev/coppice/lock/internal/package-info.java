/** The lock manager and its two strategies. Start at {@link dev.coppice.lock.internal.Owner}. */
@NullMarked
package dev.coppice.lock.internal;

import org.jspecify.annotations.NullMarked;
