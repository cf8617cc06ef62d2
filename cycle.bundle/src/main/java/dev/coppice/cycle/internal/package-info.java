/** The cycle manager, its two strategies and the arena. Start at {@link dev.coppice.cycle.internal.Domain}. */
@NullMarked
package dev.coppice.cycle.internal;

import org.jspecify.annotations.NullMarked;
