/** The prefetch service and its results. Start at {@link dev.coppice.prefetch.internal.Requests}. */
@NullMarked
package dev.coppice.prefetch.internal;

import org.jspecify.annotations.NullMarked;
